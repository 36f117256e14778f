"""This build against the first release, which is built from the repository's history. Ratios above 1 are gains."""

import statistics
import time
from collections.abc import Callable
from pathlib import Path

from measure import PROGRAM, ROOT, output_of, range_flag, require_equal, run, show, spread, stressgrid
from scale import LARGE_GRID, sparse_network

COMMIT = "02c41f8"
SOURCE = ROOT / "build-release-1"
OLD = SOURCE / "build/stressgrid"
CHECKED = {
    "equilibrium": "fire_sale_loss_upper",
    "bail-in": "fire_sale_loss",
    "cascade": "fire_sale_loss",
    "optimal": "fire_sale_loss",
    "coupled": "total_loss",
    "neva": "total_loss",
    "accounting": "impact_both",
}


def build() -> None:
    if OLD.exists():
        return
    SOURCE.mkdir(exist_ok=True)
    output_of("git", "-C", ROOT, "archive", "--output", SOURCE / "source.tar", COMMIT)
    output_of("tar", "-xf", SOURCE / "source.tar", "-C", SOURCE)
    output_of("cmake", "-S", SOURCE, "-B", OLD.parent, "-G", "Ninja", "-DSTRESSGRID_CUDA=OFF")
    output_of("cmake", "--build", OLD.parent)


def compare(label: str, repeats: int, seconds: Callable[[Path], float]) -> None:
    """Each repeat times both sides back to back."""
    pairs = [(seconds(OLD), seconds(PROGRAM)) for _ in range(repeats)]
    show(label, f"{spread([old / new for old, new in pairs])}, at {statistics.median(new for _, new in pairs):.3g} s")


def compare_computing(scratch: Path, label: str, repeats: int, column: str, *words: object) -> None:
    # The release runs out of iterations at one point of this grid, and so would have no answer to check there.
    patient = [*words, *["--set", "max_iterations=1000000"] * ("bench-equilibrium" in words)]
    require_equal(
        run(scratch, *patient).column(column).sum(), run(scratch, *patient, program=OLD).column(column).sum(), 1e-7
    )
    compare(label, repeats, lambda program: run(scratch, *words, program=program).compute)


def compare_process(label: str, repeats: int, *words: object) -> None:
    def seconds(program: Path) -> float:
        began = time.perf_counter()
        output_of(program, *words)
        return time.perf_counter() - began

    compare(label, repeats, seconds)


def models(scratch: Path, systems: list[Path], repeats: int) -> None:
    build()
    isas = ["avx512", "avx2"] if "(avx512)" in stressgrid("devices") else [""]
    for system in systems:
        for isa in isas:
            for name, column in CHECKED.items():
                flags = ["--system", system, *(["--isa", isa] if isa else [])]
                compare_computing(
                    scratch, f"bench-{name} on {system.name} {isa}", repeats, column, f"bench-{name}", *flags
                )


def other_grids(scratch: Path, system: Path, repeats: int) -> None:
    """NEVA's speed turns on the order of the axes and on the valuation, of which its benchmarks have one each."""
    build()
    lines = (ROOT / "sweeps/bench-coupled.yaml").read_text().splitlines(keepends=True)
    reordered = scratch / "depth-last.yaml"
    reordered.write_text("".join(sorted(lines, key=lambda line: "depth:" in line)))
    jobs: dict[str, list[object]] = {"bench-coupled, with depth as its fastest axis": [reordered]}
    for valuation in ("merton", "black-cox"):
        fewer = range_flag("shock", 0, 0.5, 10)
        jobs[f"a fifth of bench-neva under {valuation}"] = ["bench-neva", *fewer, "--set", f"valuation={valuation}"]
    for label, words in jobs.items():
        compare_computing(scratch, label, repeats, "total_loss", *words, "--system", system)


def large_jobs(scratch: Path, system: Path, repeats: int) -> None:
    build()
    compare_computing(
        scratch, "30,000 bail-in draws at the paper's size", repeats, "fire_sale_loss", "bjorland-kockerols"
    )
    network = ["--system", sparse_network(scratch, 50000, 132000), *LARGE_GRID, *range_flag("shock", 0, 0.5, 10)]
    compare_computing(scratch, "4,000 NEVA points on 50,000 banks", repeats, "total_loss", "bench-neva", *network)
    for sweep in ("cont-schaanning-surfaces", "roncoroni-heatmaps"):
        words = ["run", sweep, "--system", system, "--out", scratch / "drawn", "--force", "--backend", "cpu"]
        compare_process(f"the whole process: {sweep}, with figures", repeats, *words)
    compare_process("the whole process: --version", 21, "--version")
