"""Prints the tables of docs/maintainers/kernels.md, from sm_86's machine code and the emulated device's counts. With
--check, it reads only the machine code, and fails if a hot loop has grown. It needs the build that tools/test makes."""

import argparse
import json
import os
import re
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
THREADS, LANES, EXCHANGE_BYTES = 256, 16, 2048
# A multiprocessor of sm_86, and the shared memory that the driver keeps back per block.
MOST_THREADS, REGISTERS, SHARED_BYTES, RESERVED_BYTES = 1536, 65536, 102400, 1024
SWEEPS = {"proportional": "bench-cascade", "neva": "bench-neva", "equilibrium": "bench-equilibrium"}
# Instructions per multiply-add in the sparse products, and registers: a little above what nvcc 13.0 gives.
MOST_INSTRUCTIONS = {"f32": 2.75, "f64": 4.75}
MOST_REGISTERS = 128


@dataclass
class Kernel:
    registers: int
    stack_bytes: int
    instructions: float  # per multiply-add, in the worst of its sparse products


def cuobjdump(flag: str, binary: Path) -> str:
    """From NVIDIA's wheels, where they are installed beside this Python."""
    folders = [str(folder) for folder in Path(sys.prefix).glob("lib/*/site-packages/nvidia/*/bin")]
    env = os.environ | {"PATH": os.pathsep.join([*folders, os.environ["PATH"]])}
    return subprocess.run(
        ["cuobjdump", flag, "-arch=sm_86", binary], env=env, check=True, capture_output=True, text=True
    ).stdout


def inner_loops(listing: str) -> list[list[str]]:
    """The instructions of each loop that has no branch but its own."""
    code = {int(at, 16): text for at, text in re.findall(r"/\*([0-9a-f]{4,5})\*/\s+(.*?);", listing)}
    jumps = [(int(found[1], 16), at) for at, text in code.items() if (found := re.search(r"BRA.* 0x(\w+)", text))]
    loops = [[text for at, text in code.items() if start <= at <= end] for start, end in jumps if start < end]
    return [loop for loop in loops if sum("BRA" in text for text in loop) == 1]


def read_kernel(build: Path, program: str, precision: str) -> Kernel:
    binary = build / f"CMakeFiles/gpu_{program}_{precision}.dir/kernels/cuda/program.cu.o"
    ((registers, stack),) = re.findall(r"fused_in_shared.*\n\s*REG:(\d+) STACK:(\d+)", cuobjdump("-res-usage", binary))
    (listing,) = [
        part for part in cuobjdump("-sass", binary).split("Function : ") if re.match(r"\w*fused_in_shared", part)
    ]
    products = [loop for loop in inner_loops(listing) if any("LDS.128" in text for text in loop)]
    costs = [
        len(loop) / count for loop in products if (count := sum(bool(re.search("[FD]FMA", text)) for text in loop))
    ]
    if not costs:
        sys.exit(f"{program}, {precision}: no sparse product reads its state with LDS")
    return Kernel(int(registers), int(stack), max(costs))


def emulated(build: Path, system: str, sweep: str, *flags: str, clock: tuple[str, ...] = ()) -> dict[str, Any]:
    env = os.environ | {"LD_LIBRARY_PATH": f"{build}/tests/emulator/device:{build}/tests/emulator/driver"}
    with tempfile.TemporaryDirectory() as out:
        words = [
            "run",
            sweep,
            "--system",
            system,
            "--out",
            out,
            "--backend",
            "cuda",
            "--format",
            "none",
            "--no-plots",
            "--quiet",
        ]
        subprocess.run([*clock, str(build / "stressgrid"), *words, *flags], env=env, check=True)
        manifest: dict[str, Any] = json.loads((Path(out) / "run.json").read_text())
    return manifest


def occupancy(kernel: Kernel, shared_bytes: int) -> float:
    by_registers = REGISTERS // (THREADS * -(-kernel.registers // 8) * 8)
    return (
        min(MOST_THREADS // THREADS, SHARED_BYTES // (shared_bytes + RESERVED_BYTES), by_registers)
        * THREADS
        / MOST_THREADS
    )


def print_kernels(build: Path, system: str) -> None:
    print("| Kernel | Instructions per multiply-add | Registers | Shared memory | Occupancy |\n" + "| --- " * 5 + "|")
    for program, sweep in SWEEPS.items():
        for precision in MOST_INSTRUCTIONS:
            kernel = read_kernel(build, program, precision)
            shared = emulated(build, system, sweep, "--precision", precision, "--set", "shock=0")["gpu"]["shared_bytes"]
            print(
                f"| `{program}`, {precision} | {kernel.instructions:.2f} | {kernel.registers} | {shared / 1024:.0f} KiB | {occupancy(kernel, shared):.0%} |"
            )


def print_counts(build: Path, system: str) -> None:
    """Of the bytes of a point, these count its parked state and its columns. The matrices stay in the cache."""
    for sweep in [*SWEEPS.values(), "bench-coupled"]:
        run = emulated(build, system, sweep, "--precision", "f32", "--set=shock={from: 0, to: 0.1, steps: 5}")
        counts = run["gpu"]
        state = (counts["shared_bytes"] - EXCHANGE_BYTES) / LANES
        parked = counts["parked_points"] / counts["fused_points"]
        moved = 2 * state * parked + 8 * (len(run["columns"]) + len(run["axes"]) + 1)
        print(
            f"{sweep}: {counts['live_lanes']:.0%} of lanes live, {parked:.1%} of points parked, {moved:.0f} bytes a point through device memory, for a state of {state:.0f}",
            flush=True,
        )
    print_copies(build, {"shock": 160, "recovery": 160, "volatility": 160})
    print_copies(build, {"shock": 2000, "recovery": 2000, "volatility": 1})


def print_copies(build: Path, steps: dict[str, int]) -> None:
    """The counts do not depend on the banks or their valuation, so this takes quick ones. They do grow with each
    minute's checkpoint and with short batches, so the emulator, which is far slower than a card, runs by a slowed clock."""
    grid = [
        f"--set={name}={{from: 0, to: 0.5, steps: {count}}}" if count > 1 else f"--set={name}=0"
        for name, count in steps.items()
    ]
    system, scenario = str(ROOT / "docs/worked/three-banks"), "--set=scenario={name: everyone, banks: all}"
    run = emulated(
        build, system, "bench-neva", scenario, "--set=valuation=furfine", *grid, clock=("faketime", "-f", "+0 x0.001")
    )
    sent, back = (run["gpu"][way] / run["points"] for way in ("bytes_sent", "bytes_back"))
    print(
        f"{' by '.join(map(str, steps.values()))} points: {sent:.2f} bytes a point up to the card, {back:.2f} back",
        flush=True,
    )


def check(build: Path) -> None:
    for program in SWEEPS:
        for precision, most in MOST_INSTRUCTIONS.items():
            kernel = read_kernel(build, program, precision)
            if not (kernel.instructions <= most and kernel.registers <= MOST_REGISTERS and not kernel.stack_bytes):
                sys.exit(f"{program}, {precision} has grown: {kernel}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, default=ROOT / "build")
    parser.add_argument("--system", default="synthetic")
    parser.add_argument("--check", action="store_true")
    parser.add_argument(
        "--counts", action="store_true", help="also emulate larger runs, which takes ten minutes and needs faketime"
    )
    arguments = parser.parse_args()
    if arguments.check:
        check(arguments.build)
        return
    print_kernels(arguments.build.resolve(), arguments.system)
    if arguments.counts:
        print_counts(arguments.build.resolve(), arguments.system)


if __name__ == "__main__":
    main()
