"""Runs stressgrid and the yardstick, and reads what they measured."""

import json
import os
import statistics
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"
PROGRAM = ROOT / "build-benchmarks/stressgrid"


@dataclass
class Run:
    points: int
    compute: float
    process: float
    megabytes: float
    folder: Path

    def column(self, name: str) -> NDArray[np.float64]:
        path = self.folder / "results.csv"
        with open(path, encoding="utf-8") as file:
            position = file.readline().strip().split(",").index(name)
        return np.loadtxt(path, delimiter=",", skiprows=1, usecols=position, ndmin=1)


def output_of(*command: object) -> str:
    """Warnings are dropped, because some parts stop the iteration early on purpose."""
    done = subprocess.run([str(word) for word in command], check=False, capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stdout + done.stderr)
    return done.stdout


def stressgrid(*words: object) -> str:
    return output_of(PROGRAM, *words, "--quiet")


def run(scratch: Path, sweep: object, *flags: object, program: Path = PROGRAM, plots: bool = False) -> Run:
    out, memory = scratch / "out", scratch / "memory"
    subprocess.run(["rm", "-rf", out], check=True)
    command = [
        program,
        "run",
        str(sweep),
        "--out",
        out,
        *["--no-plots"] * (not plots),
        "--quiet",
        "--backend",
        "cpu",
        *map(str, flags),
    ]
    began = time.perf_counter()
    output_of("/usr/bin/time", "--format=%M", f"--output={memory}", *command)
    seconds = time.perf_counter() - began
    manifest = json.loads((out / "run.json").read_text())
    return Run(manifest["points"], manifest["seconds_compute"], seconds, int(memory.read_text()) * 1024 / 1e6, out)


def yardstick(model: str, system: Path, scenario: str, steps: int) -> tuple[float, float]:
    script = SHARED / "yardstick.py" if SHARED.is_dir() else ROOT / "benchmarks/yardstick.py"
    return at_its_best(script, model, system, scenario, steps)


def at_its_best(script: Path, *words: object) -> tuple[float, float]:
    """A script's seconds on 1 or 2 threads, with OpenBLAS free to pick its kernels; and its checksum."""
    free = {name: value for name, value in os.environ.items() if name not in ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE")}
    return min(figures_of(script, *words, env=free | {"OPENBLAS_NUM_THREADS": threads}) for threads in "12")


def figures_of(script: Path, *words: object, env: dict[str, str]) -> tuple[float, float]:
    command = [sys.executable, str(script), *map(str, words)]
    printed = subprocess.run(command, env=env, check=True, capture_output=True, text=True).stdout
    fields = dict(word.split("=") for word in printed.split())
    return float(fields["seconds"]), float(fields["checksum"])


def spread(values: list[float]) -> str:
    """The median, then the least and the greatest."""
    return f"{statistics.median(values):.3g} ({min(values):.3g} to {max(values):.3g})"


def show(label: str, text: str) -> None:
    print(f"  {label:<62} {text}", flush=True)


def require_equal(got: float, want: float, tolerance: float) -> None:
    if not abs(got - want) <= tolerance * abs(want):
        sys.exit(f"wrong answer: the checksum is {got:.10e}, and should be {want:.10e}")


def range_flag(name: str, first: float, last: float, steps: int, scale: str = "linear") -> list[str]:
    return ["--set", f"{name}={{from: {first}, to: {last}, steps: {steps}, scale: {scale}}}"]
