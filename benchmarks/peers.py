"""Speed against Numba, JAX and NumPy, on grids and on the same points shuffled."""

import os
import statistics
import subprocess
import sys
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from pathlib import Path

import pandas as pd
from fronts import package, seconds_of
from measure import ROOT, SHARED, figures_of, require_equal, show, spread, yardstick
from speed import GRIDS
from yardstick import grid_of

AXES = {"cascade": ["shock", "depth"], "neva": ["shock", "recovery", "volatility"]}
Timer = Callable[[], tuple[float, float]]


def jax_has_a_card() -> bool:
    asked = [sys.executable, "-c", "import jax; print(jax.default_backend())"]
    return subprocess.run(asked, check=True, capture_output=True, text=True).stdout.strip() != "cpu"


def peers(model: str, system: Path, shuffled: bool) -> dict[str, Timer]:
    """Each gives its seconds and its checksum."""
    scenario, steps, _ = GRIDS[model]
    script = (SHARED if SHARED.is_dir() else ROOT / "benchmarks") / "yardstick_compiled.py"
    words = [model, system, scenario, steps, *["shuffled"] * shuffled]
    timers: dict[str, Timer] = {
        "Numba": partial(figures_of, script, "numba", *words, env=dict(os.environ)),
        "JAX": partial(figures_of, script, "jax", *words, env=os.environ | {"JAX_PLATFORMS": "cpu"}),
    }
    if not shuffled:
        timers["NumPy"] = partial(yardstick, model, system, scenario, steps)
    if jax_has_a_card():
        timers["JAX on the card"] = partial(figures_of, script, "jax", *words, env=dict(os.environ))
    return timers


def ours(model: str, system: Path, shuffled: bool, **options: str) -> Timer:
    """A call from Python, from a data frame to a data frame. As for the peers, it is the best of three."""
    scenario, steps, column = GRIDS[model]
    evaluate = package().Evaluator(model, package().System.load(system), scenario=scenario, **options)
    points = pd.DataFrame(dict(zip(AXES[model], grid_of(model, steps, shuffled), strict=True)))
    checksum = evaluate(points)[column].sum()
    return lambda: (min(seconds_of(lambda: evaluate(points)) for _ in range(3)), checksum)


def compare(model: str, system: Path, shuffled: bool, repeats: int) -> None:
    """Ours is timed straight after each peer, so that a busy spell of the machine slows both."""
    ratios = defaultdict(list)
    for name, peer in peers(model, system, shuffled).items():
        backend = "cuda" if "card" in name else "cpu"
        sides = {kind: ours(model, system, shuffled, backend=backend, precision=kind) for kind in ("f64", "mixed")}
        for _ in range(repeats):
            seconds, checksum = peer()
            for precision, side in sides.items():
                own_seconds, own_checksum = side()
                require_equal(own_checksum, checksum, 1e-9 if precision == "f64" else 1e-4)
                ratios[name, precision].append(seconds / own_seconds)
    fastest = min(ratios, key=lambda key: statistics.median(ratios[key]))[0]
    for (name, precision), values in ratios.items():
        label = f"{model}, {'shuffled' if shuffled else 'grid'}, {precision}: times {name}"
        show(label + ", the fastest peer" * (name == fastest), spread(values))


def all_peers(systems: list[Path], repeats: int) -> None:
    for system in systems:
        print(f" on {system.name}")
        for model in GRIDS:
            for shuffled in (False, True):
                compare(model, system, shuffled, repeats)
