"""How time and memory grow, and what single precision costs."""

import json
import subprocess
import time
from pathlib import Path

import numpy as np
from measure import PROGRAM, range_flag, run, show, spread, stressgrid


def sparse_network(folder: Path, banks: int, loans: int) -> Path:
    """A few large banks lend and borrow most, and equities lie eight orders of magnitude apart."""
    rng = np.random.default_rng(1)
    equity = 10 ** rng.uniform(0, 8, banks)
    lender, borrower = rng.choice(banks, (2, loans), p=equity**0.2 / (equity**0.2).sum())
    amount = rng.uniform(0.05, 0.3, loans) * np.minimum(equity[lender], equity[borrower])
    folder.mkdir()
    (folder / "banks.csv").write_text("bank,equity\n" + "".join(f"b{i},{e}\n" for i, e in enumerate(equity)))
    (folder / "assets.csv").write_text("asset,marketable\nx,false\n")
    (folder / "holdings.csv").write_text(
        "bank,x\n" + "".join(f"b{i},{e * rng.uniform(8, 25)}\n" for i, e in enumerate(equity))
    )
    (folder / "interbank.csv").write_text(
        "lender,borrower,amount\n"
        + "".join(f"b{i},b{j},{x}\n" for i, j, x in zip(lender, borrower, amount, strict=True) if i != j)
    )
    (folder / "scenarios.csv").write_text("scenario,bank,asset,weight\nsouth,,x,0.2\n")
    return folder


def more_points(scratch: Path, system: Path) -> None:
    for steps in (100, 1000):
        grid = [
            *range_flag("shock", 0, 0.5, steps),
            *range_flag("recovery", 0, 1, 100),
            *range_flag("volatility", 0, 1, 100),
        ]
        result = run(scratch, "bench-neva", "--system", system, *grid)
        show(
            f"{result.points:,} NEVA points",
            f"{result.compute:.3g} s computing, {result.process:.3g} s in all, {result.megabytes:.0f} MB",
        )


def more_banks(scratch: Path) -> None:
    grid = [*range_flag("shock", 0, 0.5, 25), *range_flag("recovery", 0, 1, 20), *range_flag("volatility", 0, 1, 20)]
    for banks, loans in [(4548, 12000), (50000, 132000)]:
        system = sparse_network(scratch / f"sparse{banks}", banks, loans)
        stressgrid("verify", "bench-neva", "--system", system, "--sample", 16, "--backend", "cpu", *grid)
        result = run(scratch, "bench-neva", "--system", system, *grid)
        show(
            f"10,000 NEVA points, {banks:,} banks, {loans:,} loans",
            f"{result.compute:.3g} s, {result.megabytes:.0f} MB",
        )


def start_up() -> None:
    milliseconds = []
    for _ in range(21):
        began = time.perf_counter()
        subprocess.run([PROGRAM, "--version"], check=True, capture_output=True)
        milliseconds.append(1e3 * (time.perf_counter() - began))
    show("stressgrid --version, ms", spread(milliseconds))


def single_precision(scratch: Path, system: Path) -> None:
    """The headline output's error, relative to its largest value, where no count differs."""
    counts = {"defaults", "defaults_upper", "sellers", "sellers_upper", "rounds", "n", "unique", "resolved"}
    print(
        f"  {'sweep':<30} {'points':>8} {'a count differs':>16} {'median error':>13} {'worst':>9} {'worst of all':>13}"
    )
    for sweep in [line.split()[0] for line in stressgrid("sweeps").splitlines() if not line.startswith("bench-")]:
        tables = []
        for precision in ("f64", "f32"):
            result = run(
                scratch, sweep, "--precision", precision, "--system", system, "--set", "details=[]", "--set", "plots="
            )
            manifest = json.loads((result.folder / "run.json").read_text())
            names = [manifest["findings"]["output"], *sorted(counts & set(manifest["columns"]))]
            header = (result.folder / "results.csv").read_text().partition("\n")[0].split(",")
            tables.append(
                np.genfromtxt(
                    result.folder / "results.csv",
                    delimiter=",",
                    skip_header=1,
                    usecols=[header.index(name) for name in names],
                    filling_values=-1,
                ).reshape(result.points, -1)
            )
        differs = (tables[0][:, 1:] != tables[1][:, 1:]).any(1)
        error = np.abs(tables[0][:, 0] - tables[1][:, 0]) / np.abs(tables[0][:, 0]).max()
        print(
            f"  {sweep:<30} {len(error):>8} {differs.sum():>16} {np.median(error):>13.0e} {error[~differs].max():>9.0e} {error.max():>13.0e}",
            flush=True,
        )
