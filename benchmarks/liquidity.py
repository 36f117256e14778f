"""The liquidity model against NumPy, and on thousands of banks."""

import shutil
import statistics
from pathlib import Path

import pandas as pd
from measure import ROOT, SHARED, at_its_best, range_flag, require_equal, run, show, spread, stressgrid


def builds() -> dict[str, list[str]]:
    """The flags for the processor's widest instructions, and for AVX2 where that is not those."""
    return {"f64": []} | ({"f64, held to AVX2": ["--isa", "avx2"]} if "(avx512)" in stressgrid("devices") else {})


def against_numpy(scratch: Path, system: Path, repeats: int) -> None:
    ratios: dict[str, list[float]] = {}

    def compute(flags: list[str]) -> float:
        return statistics.median(run(scratch, "bench-liquidity", "--system", system, *flags).compute for _ in range(3))

    for _ in range(repeats):
        seconds, checksum = at_its_best(ROOT / "benchmarks/liquidity_yardstick.py", system)
        ours = run(scratch, "bench-liquidity", "--system", system)
        total = ours.column("equity_loss_share").sum() + ours.column("equity_loss_share_upper").sum()
        require_equal(total, checksum, 1e-9)
        ratios.setdefault("NumPy, seconds", []).append(seconds)
        for name, flags in builds().items():
            ratios.setdefault(f"times NumPy, {name}", []).append(seconds / compute(flags))
    for label, values in ratios.items():
        show(f"{system.name}: {label}", spread(values))


def copies_of(scratch: Path, system: Path, copies: int) -> Path:
    """Every bank that many times over, without loans between them."""
    folder = scratch / f"copies{copies}"
    folder.mkdir()
    shutil.copy(system / "assets.csv", folder)
    for name in ("banks.csv", "holdings.csv"):
        rows = pd.read_csv(system / name, dtype=str, keep_default_na=False)
        pd.concat(rows.assign(bank=rows.bank + f"-{k}") for k in range(copies)).to_csv(folder / name, index=False)
    return folder


def many_banks(scratch: Path, system: Path, repeats: int) -> None:
    """Depths follow holdings, so the copies go through the same steps as the original."""
    grid = [*range_flag("rate_shift", 0, 0.03, 101), *range_flag("run", 0, 1, 101)]
    grid += [word for value in ("advance_rate=0", "depth_rule=holdings", "depth=5") for word in ("--set", value)]
    folders = [copies_of(scratch, system, copies) for copies in (1, 10)]
    pairs = [[run(scratch, "bench-liquidity", "--system", folder, *grid) for folder in folders] for _ in range(repeats)]
    for k, label in enumerate([f"{system.name}, 101 by 101", "ten times the banks"]):
        show(f"{label}: seconds, whole process", spread([pair[k].process for pair in pairs]))
        show(f"{label}: MB", spread([pair[k].megabytes for pair in pairs]))
    show("ten times the banks: computing, over that", spread([many.compute / few.compute for few, many in pairs]))


def all_parts(scratch: Path, repeats: int) -> None:
    if SHARED.is_dir():
        funded, large = SHARED / "data/eba2016-funding", SHARED / "data/us2026"
    else:
        funded, large = scratch / "funded", scratch / "large"
        stressgrid("generate", funded, "--version", 3)
        stressgrid("generate", large, "--version", 3, "--banks", 4000, "--markets", 2)
    against_numpy(scratch, funded, repeats)
    many_banks(scratch, large, repeats)
