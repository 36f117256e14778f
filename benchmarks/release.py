"""This build against the last release, which is built from the repository's history. Ratios above 1 are gains."""

from pathlib import Path

from in_process import ratios, timer
from measure import PROGRAM, ROOT, output_of, require_equal, run, show, spread

COMMIT = "597a25d"
SOURCE = ROOT / f"build-{COMMIT}"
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


def models(scratch: Path, systems: list[Path], repeats: int) -> None:
    build()
    for system in systems:
        for name, column in CHECKED.items():
            sweep = f"bench-{name}"
            sums = [
                run(scratch, sweep, "--system", system, program=path).column(column).sum() for path in (PROGRAM, OLD)
            ]
            require_equal(sums[0], sums[1], 1e-9)
            old, new = (timer(path.parent, sweep, system) for path in (OLD, PROGRAM))
            show(f"{sweep} on {system.name}", spread(ratios(old, new, repeats)))
