"""Runs clang-tidy over every source file, and over each tile program once for the CPU and once for the GPU."""

import json
import os
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
OTHER_BUILDS = (
    "_portable_",
    "_avx512_",
    "_f32",
    "no_barrier",
    "swapped_transpose",
    "no_synchronisation",
    "wrong_stream",
    "wrong_offset",
    "wrong_ring",
    "zeroed_rows",
    "wrong_setup",
)
OUTSIDE_THE_BUILD = [
    "host/fronts/command/single_process.c",
    "host/files/results/no_netcdf.c",
    "docs/example/example.c",
    "tests/fuzz/tables.c",
    "tests/fuzz/sweep.c",
    "tests/fuzz/workbook.c",
]


def compilations(build: Path) -> dict[tuple[str, str], list[str]]:
    """The flags for each file and program. clang cannot read nvcc's, so the kernels come from the emulated build."""
    found: dict[tuple[str, str], list[str]] = {}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        compiler, *words = shlex.split(entry["command"])
        output = words[words.index("-o") + 1]
        if (
            "nvcc" in compiler
            or Path(entry["file"]).is_relative_to(build)
            or any(part in output for part in OTHER_BUILDS)
        ):
            continue
        program = next((word for word in words if word.startswith("-DPROGRAM_HEADER")), "")
        flags = [
            word
            for word in words[: words.index("-o")]
            if word != "-Werror" and not word.startswith(("-fno-tree", "-fsched"))
        ]
        # CMake leaves the standard out where it is GCC's default, which is not clang's.
        standard = [] if entry["file"].endswith(".c") else ["-std=gnu++17"]
        found.setdefault((entry["file"], program), standard + flags)
    for name in OUTSIDE_THE_BUILD:
        found[str(ROOT / name), ""] = found[str(ROOT / "host/fronts/command/main.c"), ""]
    drawing = found[str(ROOT / "host/pictures/draw/text.c"), ""]
    found[str(ROOT / "host/pictures/draw/carried_fonts.c"), ""] = drawing
    # tests/test_platforms.py leaves the headers of Windows there.
    for headers in ROOT.glob("build-release/windows-x86_64/tools/*-mingw32/sysroot/usr/include"):
        for file in [*ROOT.glob("host/os/windows_*.c"), *ROOT.glob("tools/packaging/*/*.c")]:
            found[str(file), ""] = ["--target=x86_64-w64-mingw32", f"-I{ROOT}", f"-isystem{headers}"]
    r_flags = subprocess.run(["R", "CMD", "config", "--cppflags"], check=True, capture_output=True, text=True).stdout
    found[str(ROOT / "r/src/glue.c"), ""] = [f"-I{ROOT}/include", *r_flags.replace("-I", "-isystem").split()]
    return found


def tidy(file: str, flags: list[str]) -> str:
    done = subprocess.run(["clang-tidy", "--quiet", file, "--", *flags], capture_output=True, text=True, check=False)
    return (done.stdout or done.stderr) if done.returncode else ""


def main() -> int:
    work = compilations(Path(sys.argv[1]).resolve())
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        complaints = [text for text in pool.map(tidy, [file for file, _ in work], work.values()) if text]
    print("".join(complaints) + f"clang-tidy: {len(work)} compilations, {len(complaints)} with findings")
    return 1 if complaints else 0


if __name__ == "__main__":
    sys.exit(main())
