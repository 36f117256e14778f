"""What each fast path gains: the time with that one alone turned off, over the time with all."""

import json
import os
import statistics
from functools import partial
from pathlib import Path

from in_process import ratios, timer
from measure import PROGRAM, SHARED, show, spread, stressgrid

# The benchmark sweeps in which each path runs.
SWEEPS = {
    "setup-cache": ["cascade", "accounting", "equilibrium", "neva"],
    "compaction": ["equilibrium", "bail-in"],
    "lane-axis": ["neva", "coupled"],
    "pushes": ["neva", "cascade", "bail-in"],
    "supernodes": ["neva", "coupled"],
    "interleaving": ["neva", "coupled"],
    "usual-case": ["neva"],
    "shared-upstream": ["coupled"],
    "screening": ["cascade", "equilibrium"],
    "idle-markets": ["cascade", "optimal"],
    "sell-all": ["optimal"],
    "anderson": ["equilibrium"],
    "own-impact": ["equilibrium"],
    "early-stop": ["equilibrium"],
    "fused-roots": ["equilibrium"],
}
# Fewer steps on the slowest axis, or fewer draws, make a pair short.
SHORTER = {
    "cascade": "shock={from: 0, to: 0.2, steps: 60}",
    "optimal": "shock={from: 0, to: 0.2, steps: 80}",
    "accounting": "shock={from: 0, to: 0.2, steps: 250}",
    "equilibrium": "shock={from: 0, to: 0.1, steps: 7}",
    "neva": "shock={from: 0, to: 0.5, steps: 16}",
    "coupled": "shock={from: 0, to: 0.2, steps: 6}",
    "bail-in": "draws=150",
}


def gain(path: str, sweep: str, system: Path, repeats: int, *settings: str) -> str:
    off, on = (timer(PROGRAM.parent, f"bench-{sweep}", system, *settings, disabled=name) for name in (path, ""))
    return f"{statistics.median(ratios(off, on, repeats)):.2f}"


def gains(scratch: Path, systems: list[Path], repeats: int) -> None:
    for path, sweeps in SWEEPS.items():
        for sweep in sweeps:
            found = [gain(path, sweep, system, repeats, SHORTER[sweep]) for system in systems]
            show(f"{path}, in bench-{sweep}, on {' and '.join(system.name for system in systems)}", "  ".join(found))
    stressgrid("generate", many := scratch / "many", "--banks", 300, "--force")
    settings = ["network=max-entropy", "shock=[0.05, 0.1]"]
    show("dense-product, in bench-neva, on 300 made-up banks", gain("dense-product", "neva", many, repeats, *settings))
    if SHARED.is_dir():
        settings = ["scenario={each: asset}", "depth_rule=holdings", "shock=0.05", "depth={from: 1, to: 9, steps: 32}"]
        found = [gain("single-tile", "cascade", SHARED / "data/us2026", repeats, *settings)]
        show("single-tile, in bench-cascade, on us2026", *found)


# Sources whose points come in no order.
SCATTERED = {
    "saltelli": ["run", "saltelli", "--set=draws=16384", "--format=none"],
    "three random weights": [
        "run",
        "random-scenarios",
        "--set=draws=100000",
        "--format=none",
        "--set=scenario={name: three, random: [south, brexit, east], mean: 0.05, correlation: 0.5, asset_correlation: 0.15}",
    ],
    "drawn parameters": [
        "run",
        "bench-neva",
        "--set=draws=100000",
        "--format=none",
        *(
            f"--set={name}={{distribution: uniform, from: 0, to: {most}}}"
            for name, most in [("shock", 0.5), ("recovery", 1), ("volatility", 1)]
        ),
    ],
    "worst": ["worst", "by-country", "--maximise=fire_sale_loss", "--initial-loss=2%", "--max-weight=0.2"],
    "contributions": ["contributions", "capital-review", "--set=shock=0.025"],
}


def question_seconds(out: Path, words: list[str], disabled: str) -> float:
    os.environ["STRESSGRID_DISABLE"] = disabled
    stressgrid(*words, "--out", out, "--force", "--no-plots", "--backend", "cpu")
    del os.environ["STRESSGRID_DISABLE"]
    manifest = json.loads((out / "run.json").read_text())
    return float(manifest.get("seconds_compute", manifest["seconds_total"]))


def scattered(scratch: Path, systems: list[Path], repeats: int) -> None:
    for name, words in SCATTERED.items():
        for system in systems:
            timed = partial(question_seconds, scratch / "out", [*words, f"--system={system}"])
            found = ratios(partial(timed, "morton-order"), partial(timed, ""), repeats)
            show(f"morton-order, in {name}, on {system.name}", spread(found))
