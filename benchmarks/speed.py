"""Speed against the reference, and against the machine."""

import csv
import json
import subprocess
from pathlib import Path

from measure import PROGRAM, range_flag, run, show, spread, stressgrid

GRIDS = {"cascade": ("eba-adverse", 316, "fire_sale_loss"), "neva": ("south", 46, "total_loss")}
MILLION = {
    "cascade": [*range_flag("shock", 0, 0.2, 1000), *range_flag("depth", 0.1, 10, 1000, "log")],
    "neva": [
        *range_flag("shock", 0, 0.5, 100),
        *range_flag("recovery", 0, 1, 100),
        *range_flag("volatility", 0, 1, 100),
    ],
}


def threads(scratch: Path, system: Path, repeats: int) -> None:
    for model in GRIDS:
        pairs = [
            [run(scratch, f"bench-{model}", "--system", system, "--threads", count).compute for count in (1, 2)]
            for _ in range(3 * repeats)
        ]
        show(f"{model}: two threads against one", spread([one / two for one, two in pairs]))


def all_models(scratch: Path, system: Path, repeats: int) -> None:
    subprocess.run(
        [PROGRAM, "bench", "--system", system, "--out", scratch / "bench.json", "--quiet", "--repeats", str(repeats)],
        check=True,
    )


def machine_rates() -> dict[str, float]:
    rates: dict[str, float] = json.loads(
        subprocess.run([PROGRAM.parent / "benchmarks/rates"], check=True, capture_output=True).stdout
    )
    return rates


def sizes_of(system: Path) -> tuple[int, int, int, int]:
    """Banks, markets, marketable holdings and loans."""

    def column(name: str, heading: str) -> list[str]:
        with open(system / f"{name}.csv", encoding="utf-8") as file:
            return [row[heading] for row in csv.DictReader(file)]

    markets = {
        asset
        for asset, flag in zip(column("assets", "asset"), column("assets", "marketable"), strict=True)
        if flag == "true"
    }
    return (
        len(column("banks", "bank")),
        len(markets),
        sum(asset in markets for asset in column("holdings", "asset")),
        len(column("interbank", "amount")),
    )


def mean_iterations(scratch: Path, system: Path) -> float:
    """Of the plain iteration, on a coarser grid: the sum of the shares of points that exceed 0, 1, 2 and so on."""
    grid = [*range_flag("shock", 0, 0.5, 10), *range_flag("recovery", 0, 1, 10), *range_flag("volatility", 0, 1, 10)]
    total, limit = 1.0, 1
    while True:
        flags = ["--backend", "reference", "--system", system, "--set", f"max_iterations={limit}", *grid]
        stressgrid("run", "bench-neva", "--out", scratch / "count", "--force", "--no-plots", *flags)
        manifest = json.loads((scratch / "count/run.json").read_text())
        share = manifest["findings"]["not-converged"] / manifest["points"]
        total, limit = total + share, limit + 1
        if share < 0.005:
            return float(total)


def roofline(scratch: Path, system: Path, repeats: int) -> None:
    """The work of visiting every bank, market and non-zero in every pass. A multiply-add counts as two operations."""
    banks, markets, holdings, loans = sizes_of(system)
    rounds = run(scratch, "bench-cascade", "--system", system).column("rounds").mean()
    iterations = mean_iterations(scratch, system)
    needs = {
        "cascade": (rounds, rounds * (4 * holdings + 39 * markets + 31 * banks) + 85 * banks),
        "neva": (iterations, iterations * (2 * loans + 29 * banks) + 55 * banks),
    }
    peak = machine_rates()["peak"]
    show("peak of multiply-adds, Gflop/s", f"{peak / 1e9:.3g}")
    for model, (passes, operations) in needs.items():
        runs = [run(scratch, f"bench-{model}", "--system", system) for _ in range(repeats)]
        show(
            f"{model}: {passes:.1f} passes, {operations:.0f} operations a point; share of peak",
            spread([operations * r.points / r.compute / peak for r in runs]),
        )


def dense_network(scratch: Path, repeats: int) -> None:
    """Every point runs the same number of iterations, so the work is known."""
    banks, iterations, points = 2000, 8, 1024
    sweep = scratch / "dense.yaml"
    parameters = {"network": "max-entropy", "shock": {"from": 0.02, "to": 0.03, "steps": points}, "tolerance": 1e-15}
    sweep.write_text(
        json.dumps(
            {"model": "neva", "system": {"synthetic": {"banks": banks}}, "scenario": "south", "parameters": parameters}
        )
    )
    stressgrid("verify", sweep, "--sample", 2, "--backend", "cpu")

    def seconds(limit: int) -> float:
        result = run(scratch, sweep, "--set", f"max_iterations={limit}")
        assert json.loads((result.folder / "run.json").read_text())["findings"]["not-converged"] == points
        return float(result.compute)

    # The difference leaves out building the network.
    shares = [
        2 * banks**2 * iterations * points / (seconds(1 + iterations) - seconds(1)) / machine_rates()["openblas"]
        for _ in range(repeats)
    ]
    show("dense network of 2,000 banks: share of OpenBLAS's rate", spread(shares))
