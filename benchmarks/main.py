"""Checks the answers, then times them. Figures are medians, with the least and the greatest in brackets."""

import argparse
import tempfile
from collections.abc import Callable
from pathlib import Path

import fast_paths
import fronts
import liquidity
import options
import peers
import release
import scale
import speed
from measure import SHARED, stressgrid


def parts(scratch: Path, systems: list[Path], repeats: int) -> dict[str, Callable[[], None]]:
    def growth() -> None:
        scale.more_points(scratch, systems[0], repeats)
        scale.more_banks(scratch)

    return {
        "peers": lambda: peers.all_peers(systems, repeats),
        "threads": lambda: speed.threads(scratch, systems[0], repeats),
        "scattered": lambda: fast_paths.scattered(scratch, systems, repeats),
        "models": lambda: speed.all_models(scratch, systems[0], repeats),
        "release": lambda: release.models(scratch, systems, repeats),
        "fast-paths": lambda: fast_paths.gains(scratch, systems, repeats),
        "fronts": lambda: fronts.all_fronts(scratch, systems[0], repeats),
        "options": lambda: options.costs(scratch, systems[0], repeats),
        "capital": lambda: options.capital(scratch, systems, repeats),
        "liquidity": lambda: liquidity.all_parts(scratch, repeats),
        "searches": lambda: options.searches(scratch, systems[0]),
        "dense": lambda: speed.dense_network(scratch, repeats),
        "roofline": lambda: speed.roofline(scratch, systems[0], repeats),
        "scale": growth,
        "precision": lambda: scale.single_precision(scratch, systems[0]),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"{', '.join(parts(Path(), [], 0))}; the default is all")
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        systems = [SHARED / "data/eba2016", SHARED / "data/eba2020"] if SHARED.is_dir() else [scratch / "synthetic"]
        stressgrid("generate", scratch / "synthetic")
        available = parts(scratch, systems, arguments.repeats)
        if set(arguments.parts) - set(available):
            parser.error(f"the parts are: {', '.join(available)}")
        print(stressgrid("devices"), end="")
        for name in arguments.parts or available:
            print(f"\n{name}, on {systems[0].name} unless stated", flush=True)
            available[name]()


if __name__ == "__main__":
    main()
