"""What each fast path gains: the time with that one alone turned off, over the time with all."""

import statistics
from pathlib import Path

from in_process import ratios, timer
from measure import PROGRAM, SHARED, show, stressgrid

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
