"""How time and memory grow, and what single precision costs."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
from measure import SHARED, range_flag, run, show, spread, stressgrid

LARGE_GRID = [*range_flag("shock", 0, 0.5, 25), *range_flag("recovery", 0, 1, 20), *range_flag("volatility", 0, 1, 20)]
COUNTS = {"status", "defaults", "defaults_upper", "sellers", "sellers_upper", "rounds", "n", "unique", "resolved"}


def sparse_network(scratch: Path, banks: int, loans: int) -> Path:
    """A few large banks lend and borrow most, and equities lie eight orders of magnitude apart."""
    rng = np.random.default_rng(1)
    equity = 10 ** rng.uniform(0, 8, banks)
    lender, borrower = rng.choice(banks, (2, loans), p=equity**0.2 / (equity**0.2).sum())
    amount = rng.uniform(0.05, 0.3, loans) * np.minimum(equity[lender], equity[borrower])
    folder = scratch / f"sparse{banks}"
    folder.mkdir(exist_ok=True)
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


def more_points(scratch: Path, system: Path, repeats: int) -> None:
    for steps in (100, 1000):
        grid = [
            *range_flag("shock", 0, 0.5, steps),
            *range_flag("recovery", 0, 1, 100),
            *range_flag("volatility", 0, 1, 100),
        ]
        runs = [
            run(scratch, "bench-neva", "--system", system, *grid, "--format", "none", plots=True)
            for _ in range(repeats)
        ]
        show(
            f"{runs[0].points:,} NEVA points, --format none, with figures",
            f"{runs[0].compute:.3g} s computing, {runs[0].megabytes:.0f} MB",
        )
        show("  the whole process, over that", spread([result.process / result.compute for result in runs]))
    for form in ("csv", "netcdf"):
        result = run(scratch, "bench-neva", "--system", system, *grid, "--format", form)
        show(
            f"  the same under --format {form}, without figures",
            f"{result.process / result.compute:.3g}, {result.megabytes:.0f} MB",
        )


def more_banks(scratch: Path) -> None:
    for banks, loans in [(4548, 12000), (50000, 132000)]:
        system = sparse_network(scratch, banks, loans)
        stressgrid("verify", "bench-neva", "--system", system, "--sample", 16, "--backend", "cpu", *LARGE_GRID)
        result = run(scratch, "bench-neva", "--system", system, *LARGE_GRID)
        show(
            f"10,000 NEVA points, {banks:,} banks, {loans:,} loans",
            f"{result.compute:.3g} s, {result.megabytes:.0f} MB",
        )
    if SHARED.is_dir():
        stressgrid("import", "table", SHARED / "data/raw/us-call-reports-28.csv", "--out", scratch / "us")
        stressgrid("verify", "all-assets", "--system", scratch / "us", "--sample", 16, "--backend", "cpu")
        result = run(scratch, "all-assets", "--system", scratch / "us")
        show(
            f"{result.points} cascades, 7,788 US banks, 20 assets", f"{result.compute:.3g} s, {result.megabytes:.0f} MB"
        )


def results_in(scratch: Path, sweep: str, system: Path, precision: str) -> tuple[pd.DataFrame, float]:
    """With the share of points that were done again."""
    flags: list[object] = [] if sweep == "bjorland-kockerols" else ["--system", system]
    flags += ["--set", "scenario=[south, east]"] if sweep == "eba2011-haircut" else []
    result = run(scratch, sweep, "--precision", precision, *flags, "--set", "details=[]", "--set", "plots=")
    redone = json.loads((result.folder / "run.json").read_text()).get("points_redone", 0) / result.points
    return pd.read_csv(result.folder / "results.csv").fillna(-1), redone


def single_precision(scratch: Path, system: Path) -> None:
    """Against f64. An error is the worst in any column of money, relative to that column's largest value."""
    print(
        f"  {'':<40}{'a count differs':>16}{'error':>18}\n  {'sweep':<30}{'points':>10}{'f32':>8}{'mixed':>8}{'f32':>9}{'mixed':>9}{'redone':>9}"
    )
    for sweep in [line.split()[0] for line in stressgrid("sweeps").splitlines()]:
        (exact, _), (single, _), (mixed, redone) = (
            results_in(scratch, sweep, system, precision) for precision in ("f64", "f32", "mixed")
        )
        counts = [name for name in exact if name in COUNTS]
        money = [
            name
            for name in exact
            if "loss" in str(name).split("_")
            and "share" not in str(name)
            and "weight" not in str(name)
            or name in ("sold", "amplification")
        ]
        money = [name for name in money if exact[name].abs().max() > 0]
        differing = "".join(f"{(got[counts] != exact[counts]).any(axis=1).sum():>8}" for got in (single, mixed))
        errors = "".join(
            f"{((got[money] - exact[money]).abs().max() / exact[money].abs().max()).max():>9.0e}"
            for got in (single, mixed)
        )
        print(f"  {sweep:<30}{len(exact):>10}{differing}{errors}{redone:>9.2%}", flush=True)
