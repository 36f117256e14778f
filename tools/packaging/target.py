"""A platform to build for: its compilers, its folders, and how each build system is told of them."""

import os
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
TOOLS = Path(sys.prefix)
# The prefix of its compilers, and the tag of its wheel.
PLATFORMS = {
    "linux-x86_64": ("x86_64-conda-linux-gnu", "manylinux_2_28_x86_64"),
    "linux-aarch64": ("aarch64-conda-linux-gnu", "manylinux_2_28_aarch64"),
    "windows-x86_64": ("x86_64-w64-mingw32", "win_amd64"),
}


@dataclass
class Target:
    name: str

    def __post_init__(self) -> None:
        self.system, self.processor = self.name.split("-")
        self.triplet, self.wheel_tag = PLATFORMS[self.name]
        self.windows = self.system == "windows"
        self.folder = ROOT / "build-release" / self.name
        self.prefix = self.folder / "libraries"
        self.flags = ["-O2", "-fPIC", "-ffunction-sections", "-fdata-sections", f"-ffile-prefix-map={ROOT}=."]

    def tool(self, name: str) -> str:
        return str(TOOLS / "bin" / f"{self.triplet}-{name}")

    def run(self, *words: object, cwd: Path | None = None) -> None:
        """Shows what it printed only if it fails. It finds no library of this machine, only those built here."""
        env = {name: value for name, value in os.environ.items() if not name.endswith(("FLAGS", "PKG_CONFIG_PATH"))}
        env["PKG_CONFIG_LIBDIR"] = f"{self.prefix}/lib/pkgconfig:{self.prefix}/share/pkgconfig"
        done = subprocess.run(
            [str(word) for word in words],
            cwd=cwd,
            env=env,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            check=False,
        )
        if done.returncode:
            sys.exit(f"{done.stdout.decode(errors='replace')[-6000:]}\nfailed: {' '.join(map(str, words))}")

    def cmake(self, source: Path, build: Path, prefix: Path, **options: object) -> None:
        settings = {
            "SYSTEM_NAME": self.system.title(),
            "SYSTEM_PROCESSOR": self.processor,
            "C_COMPILER": self.tool("gcc"),
            "CXX_COMPILER": self.tool("g++"),
            "RC_COMPILER": self.tool("windres"),
            "C_FLAGS": " ".join(self.flags),
            "CXX_FLAGS": " ".join(self.flags),
            "BUILD_TYPE": "Release",
            "INSTALL_PREFIX": prefix,
            "INSTALL_LIBDIR": "lib",
            "FIND_ROOT_PATH": self.prefix,
        } | {f"FIND_ROOT_PATH_MODE_{kind}": "ONLY" for kind in ("LIBRARY", "INCLUDE", "PACKAGE")}
        options = {f"CMAKE_{name}": value for name, value in settings.items()} | options
        self.run("cmake", "-S", source, "-B", build, "-G", "Ninja", *(f"-D{k}={v}" for k, v in options.items()))
        self.run("cmake", "--build", build, "--parallel", os.cpu_count())
        self.run("cmake", "--install", build, "--strip")

    def meson(self, source: Path, build: Path, **options: object) -> None:
        programs = {"c": "gcc", "cpp": "g++", "ar": "ar", "strip": "strip", "windres": "windres"}
        flags, links = [*self.flags, f"-I{self.prefix}/include"], [f"-L{self.prefix}/lib", f"-B{self.prefix}/lib"]
        cross = self.folder / "cross.ini"
        cross.write_text(
            "[binaries]\npkg-config = 'pkg-config'\n"
            + "".join(f"{name} = '{self.tool(tool)}'\n" for name, tool in programs.items())
            + f"[host_machine]\nsystem = '{self.system}'\nendian = 'little'\n"
            + f"cpu_family = '{self.processor}'\ncpu = '{self.processor}'\n[properties]\nneeds_exe_wrapper = true\n"
            + f"[built-in options]\nc_args = {flags}\ncpp_args = {flags}\nc_link_args = {links}\ncpp_link_args = {links}\n"
        )
        options = {"prefer_static": "true"} | options
        options |= {"default_library": "static", "buildtype": "plain", "auto_features": "disabled"}
        options |= {"prefix": self.prefix, "libdir": "lib", "wrap_mode": "nodownload"}
        self.run("meson", "setup", build, source, "--cross-file", cross, *(f"-D{k}={v}" for k, v in options.items()))
        self.run("meson", "install", "-C", build)

    def configure(self, source: Path, goal: str, *options: str) -> None:
        usual = [f"--host={self.triplet}", f"--prefix={self.prefix}", f"--libdir={self.prefix}/lib", "--disable-shared"]
        self.run("./configure", *usual, *options, f"CFLAGS={' '.join(self.flags)}", "CC_FOR_BUILD=cc", cwd=source)
        self.run("make", f"-j{os.cpu_count()}", goal, cwd=source)
