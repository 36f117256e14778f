"""Prints the table of docs/gpu.md: what the compiler gives each fused kernel, and the occupancy that follows."""

import re
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
THREADS, EXCHANGE_BYTES, REGISTERS = 256, 2048, 65536
# Per multiprocessor: threads, shared memory, the most for one block, and what the driver keeps back per block.
CARDS = {75: (1024, 65536, 65536, 0), 86: (1536, 102400, 101376, 1024), 120: (1536, 102400, 101376, 1024)}
# Rows of state for the synthetic system's 51 banks and 93 markets. The others hold their state in global memory.
ROWS = {
    "proportional": 12 + 8 * 51 + 2 * 93,
    "neva": 6 + 7 * 51,
    "equilibrium": 10 + 6 * 51 + 6 * 93,
    "accounting": 2 + 7 * 51 + 3 * 93,
}


def registers(program: str, size: int, card: int) -> dict[str, int]:
    command = [
        "nvcc",
        f"-arch=sm_{card}",
        "-cubin",
        "-o",
        "/dev/null",
        "-O3",
        "-Xptxas=-v",
        f"-I{ROOT}",
        "-DSTRESSGRID_DEVICE",
        "-DPROGRAM_SYMBOL=symbol",
        f'-DPROGRAM_HEADER="kernels/models/{program}.h"',
        *["-DSTRESSGRID_F32"] * (size == 4),
        str(ROOT / "kernels/cuda/program.cu"),
    ]
    report = subprocess.run(command, check=True, capture_output=True, text=True).stderr
    return {
        name: int(count)
        for name, count in re.findall(
            r"entry function '\w*?(fused|batched_[a-z]+).*?Used (\d+) registers", report, re.DOTALL
        )
    }


def cell(program: str, size: int, card: int, used: int) -> str:
    threads, shared, block_limit, reserved = CARDS[card]
    wanted = [EXCHANGE_BYTES + ROWS[program] * size * lanes for lanes in (32, 16)] if program in ROWS else []
    block = next((bytes_ for bytes_ in wanted if bytes_ <= block_limit), EXCHANGE_BYTES)
    blocks = min(threads // THREADS, shared // (block + reserved), REGISTERS // (THREADS * -(-used // 8) * 8))
    return f"{used}, {block / 1024:.0f} KiB, {blocks * THREADS / threads:.0%}"


def row(program: str, size: int) -> str:
    used = {card: registers(program, size, card) for card in CARDS}
    steps = [count for kernels in used.values() for name, count in kernels.items() if name != "fused"]
    cells = [cell(program, size, card, used[card]["fused"]) for card in CARDS]
    return f"| `{program}`, f{8 * size} | {' | '.join(cells)} | {max(steps, default='')} |"


def main() -> None:
    programs = re.findall(r"^ +X\((\w+)\)", (ROOT / "kernels/programs.h").read_text(), re.MULTILINE)
    print(
        "| Kernel | "
        + " | ".join(f"sm_{card}" for card in CARDS)
        + " | cuBLAS path, most registers |\n"
        + "| --- " * 5
        + "|"
    )
    with ThreadPoolExecutor(2) as pool:
        print(*pool.map(row, [name for name in programs for _ in (8, 4)], [8, 4] * len(programs)), sep="\n")


if __name__ == "__main__":
    main()
