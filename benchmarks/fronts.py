"""What C, Python and R add to the kernels' own time."""

import importlib
import os
import shutil
import sys
import timeit
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from measure import PROGRAM, ROOT, output_of, require_equal, run, show, spread
from speed import MILLION

IN_R = """library(stressgrid, lib.loc = commandArgs(TRUE)[1])
model <- sg_evaluator("neva", sg_read(commandArgs(TRUE)[2]), scenario = "south", backend = "cpu")
steps <- seq(0, 1, length.out = 100)
points <- expand.grid(volatility = steps, recovery = steps, shock = steps / 2)
seconds <- system.time(rows <- model(points = points))[["elapsed"]]
cat(seconds, sprintf("%.17g", sum(rows$total_loss)))"""


def from_c(scratch: Path, system: Path, repeats: int) -> float:
    """Returns the seconds of one call."""
    program, library = scratch / "one_point", PROGRAM.parent
    flags = ["-O2", f"-I{ROOT}/include", f"-L{library}", f"-Wl,-rpath,{library}"]
    output_of("cc", ROOT / "benchmarks/one_point.c", *flags, "-lstressgrid", "-o", program)
    seconds, losses = np.array([output_of(program, system).split() for _ in range(repeats)], float).T
    point = ["--set", "shock=0.1", "--set", "recovery=0.4", "--set", "volatility=0.5", "--set", "scenario=south"]
    expected = run(scratch, "bench-neva", "--system", system, *point, "--backend", "reference").column("total_loss")
    require_equal(losses[0], expected.sum(), 1e-7)
    show("C: one point, microseconds", spread(list(1e6 * seconds)))
    return float(np.median(seconds))


def seconds_of(call: Callable[[], object], times: int = 1) -> float:
    return timeit.timeit(call, number=times) / times


def package() -> Any:
    """This checkout's Python package, on the benchmarks' build."""
    os.environ["STRESSGRID_LIBRARY"] = str(PROGRAM.with_name("libstressgrid.so"))
    sys.path.insert(0, str(ROOT / "python"))
    return importlib.import_module("stressgrid")


def evaluator_on(system: Path) -> Any:
    return package().Evaluator("neva", package().System.load(system), scenario="south", backend="cpu")


def small_calls(system: Path, repeats: int, in_c: float) -> None:
    model, shocks = evaluator_on(system), np.linspace(0, 0.5, 1000)
    row: dict[Any, Any] = {name: np.asarray(column) for name, column in model(shock=0.1).items()}
    calls = [lambda: model(shock=0.1, recovery=0.4, volatility=0.5), lambda: pd.DataFrame(row)]
    one, in_pandas = np.transpose([[seconds_of(call, 2000) for call in calls] for _ in range(repeats)])
    show("Python: one point, microseconds", spread([1e6 * seconds for seconds in one]))
    show("  over twice pandas' one-row frame plus the C call", spread(list(one / (2 * in_pandas + in_c))))
    show(
        "Python: 1,000 points, microseconds",
        spread(
            [1e6 * seconds_of(lambda: model(shock=shocks, recovery=0.4, volatility=0.5), 200) for _ in range(repeats)]
        ),
    )


def install_in_r(scratch: Path) -> None:
    os.environ["STRESSGRID_BUILD"] = str(PROGRAM.parent)
    shutil.copytree(ROOT / "r", scratch / "r")
    output_of("R", "CMD", "INSTALL", f"--library={scratch}", scratch / "r")


def large_calls(scratch: Path, system: Path, repeats: int) -> None:
    """Each over the command's seconds_compute for the same million points, timed just before."""
    model, steps = evaluator_on(system), np.linspace(0, 1, 100)
    grid = pd.MultiIndex.from_product([steps / 2, steps, steps], names=["shock", "recovery", "volatility"]).to_frame(
        index=False
    )
    shuffled = grid.sample(frac=1, random_state=1)
    words = ["bench-neva", "--system", system, *MILLION["neva"]]
    checksum = run(scratch, *words).column("total_loss").sum()
    require_equal(model(shuffled).total_loss.sum(), checksum, 1e-9)
    install_in_r(scratch)
    ratios = []
    for _ in range(repeats):
        compute = run(scratch, *words, "--format", "none").compute
        in_r, total = map(float, output_of("Rscript", "-e", IN_R, scratch, system).split())
        require_equal(total, checksum, 1e-9)
        ratios.append(np.array([seconds_of(lambda: model(grid)), seconds_of(lambda: model(shuffled)), in_r]) / compute)
    for label, values in zip(
        ["Python, in the grid's order", "Python, shuffled", "R, in the grid's order"], np.transpose(ratios), strict=True
    ):
        show(f"a million points, over seconds_compute: {label}", spread(list(values)))


def all_fronts(scratch: Path, system: Path, repeats: int) -> None:
    small_calls(system, repeats, from_c(scratch, system, repeats))
    large_calls(scratch, system, repeats)
