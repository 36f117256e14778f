"""Builds the libraries that a release carries, as static archives, from the sources that sources.txt pins."""

import hashlib
import re
import shutil
import subprocess
import sys
import tarfile
from collections.abc import Callable
from pathlib import Path
from urllib.parse import quote

from target import ROOT, Target

DOWNLOADS = ROOT / "build-release/downloads"
LICENCE = re.compile(r"COPYING.*|LICEN[CS]E(\.\w+)?|FTL\.TXT|LGPL-2\.1-or-later\.txt", re.IGNORECASE)
FONTS = {"fonts-liberation2": ["LiberationSans-Regular", "LiberationSans-Bold"], "fonts-dejavu-core": ["DejaVuSans"]}


def debian_mirror() -> str:
    command = ["apt-get", "indextargets", "--format", "$(REPO_URI)", "Label: Debian"]
    mirrors = subprocess.run(command, check=True, capture_output=True, text=True).stdout.split()
    if not mirrors:
        sys.exit(
            "tools/release fetches sources from this machine's Debian mirror, and apt knows none; run apt-get update"
        )
    return mirrors[0].rstrip("/")


def fetch(package: str) -> Path:
    lines = Path(__file__).with_name("sources.txt").read_text().splitlines()
    checksum, path = next(line.split() for line in lines if f"/{package}_" in line)
    file = DOWNLOADS / Path(path).name
    if not file.exists() or hashlib.sha256(file.read_bytes()).hexdigest() != checksum:
        DOWNLOADS.mkdir(parents=True, exist_ok=True)
        address = f"{debian_mirror()}/{quote(path)}"
        command = [
            "/usr/lib/apt/apt-helper",
            "-qq",
            "-oAPT::Sandbox::User=root",
            "download-file",
            address,
            str(file),
            f"SHA256:{checksum}",
        ]
        subprocess.run(command, check=True)
    return file


def keep_licences(target: Target, name: str, files: list[Path]) -> None:
    folder = target.prefix / "licences" / name
    folder.mkdir(parents=True, exist_ok=True)
    for file in files:
        shutil.copyfile(file, folder / file.name)


def compile_files(target: Target, name: str, files: list[Path], headers: Path, *flags: str) -> None:
    """For a library that has no build system fit for this. `name` is that for pkg-config, and `headers` all of them."""
    folder, library = files[0].parent, name.removesuffix("lib")
    (target.prefix / "lib/pkgconfig").mkdir(parents=True, exist_ok=True)
    headers.mkdir(parents=True, exist_ok=True)
    target.run(target.tool("gcc"), *target.flags, f"-I{target.prefix}/include", *flags, "-c", *files, cwd=folder)
    target.run(target.tool("ar"), "rcs", target.prefix / f"lib/lib{library}.a", *folder.glob("*.o"))
    for header in folder.glob("*.h"):
        shutil.copy(header, headers)
    needs = "zlib" if name == "minizip" else ""
    (target.prefix / f"lib/pkgconfig/{name}.pc").write_text(
        f"Name: {name}\nDescription:\nVersion: 1.3.1\nRequires: {needs}\n"
        f"Cflags: -I{target.prefix}/include\nLibs: -L{target.prefix}/lib -l{library}\n"
    )


def zlib(target: Target, source: Path) -> None:
    include, minizip = target.prefix / "include", source / "contrib/minizip"
    compile_files(target, "zlib", sorted(source.glob("*.c")), include, "-DHAVE_UNISTD_H")
    compile_files(target, "minizip", [minizip / "unzip.c", minizip / "ioapi.c"], include / "minizip", "-DNOUNCRYPT")


def yaml(target: Target, source: Path) -> None:
    version = [f"-DYAML_VERSION_{part}" for part in ("MAJOR=0", "MINOR=2", "PATCH=5", 'STRING="0.2.5"')]
    shutil.copy(source / "include/yaml.h", target.prefix / "include")
    files = sorted(source.glob("src/*.c"))
    compile_files(target, "yaml-0.1", files, source / "unused", "-DYAML_DECLARE_STATIC", *version)


def glib(target: Target, source: Path) -> None:
    """It needs gettext, which Windows lacks. Nothing is translated, so ours gives each text back."""
    if target.windows:
        folder = shutil.copytree(Path(__file__).with_name("no_gettext"), source / "no_gettext")
        compile_files(target, "intl", [folder / "libintl.c"], target.prefix / "include")
    target.meson(source, source / "built", tests="false", xattr="false", glib_debug="disabled", prefer_static="false")


Recipe = Callable[[Target, Path], None]


def cmake(within: str = ".", **options: str) -> Recipe:
    options |= {"BUILD_SHARED_LIBS": "OFF", "CMAKE_BUILD_TYPE": "None"}
    return lambda target, source: target.cmake(source / within, source / "built", target.prefix, **options)


def meson(**options: str) -> Recipe:
    return lambda target, source: target.meson(source, source / "built", **options)


def configure(goal: str, *options: str) -> Recipe:
    return lambda target, source: target.configure(source, goal, *options)


def cairo(target: Target, source: Path) -> None:
    wanted = ["fontconfig", "freetype", "png", "zlib", *["dwrite"] * target.windows]
    target.meson(source, source / "built", **dict.fromkeys(wanted, "enabled"))
    if target.windows:
        # It says neither that it is static, nor that its part for DirectWrite is in C++.
        described = target.prefix / "lib/pkgconfig/cairo.pc"
        text = described.read_text().replace("Cflags:", "Cflags: -DCAIRO_WIN32_STATIC_BUILD")
        described.write_text(text.replace("-lcairo", "-lcairo -lstdc++"))


# Each comes after those that it needs.
ESSENTIAL: dict[str, Recipe] = {
    "zlib": zlib,
    "libyaml": yaml,
    "jansson": cmake(JANSSON_BUILD_DOCS="OFF", JANSSON_WITHOUT_TESTS="ON", JANSSON_EXAMPLES="OFF"),
    "utf8proc": cmake(),
    "nettle": configure(
        "install-here", *(f"--disable-{part}" for part in ("public-key", "assembler", "documentation", "openssl"))
    ),
}
FOR_FIGURES_AND_WORKBOOKS: dict[str, Recipe] = {
    "expat": cmake("expat", **{f"EXPAT_BUILD_{part}": "OFF" for part in ("TOOLS", "EXAMPLES", "TESTS", "DOCS")}),
    "libpng1.6": cmake(PNG_SHARED="OFF", PNG_TESTS="OFF", PNG_TOOLS="OFF"),
    "freetype": meson(zlib="system", mmap="enabled"),
    "fontconfig": meson(sysconfdir="etc", localstatedir="var"),
    "pixman": meson(),
    "cairo": cairo,
    "harfbuzz": cmake(HB_BUILD_SUBSET="OFF", HB_HAVE_FREETYPE="ON"),
    "fribidi": meson(docs="false", tests="false", bin="false"),
    "libffi": configure("install", "--disable-docs", "--disable-exec-static-tramp", "--disable-multi-os-directory"),
    "pcre2": cmake(PCRE2_BUILD_PCRE2GREP="OFF", PCRE2_BUILD_TESTS="OFF"),
    "glib2.0": glib,
    "pango1.0": meson(
        **dict.fromkeys(["fontconfig", "freetype", "cairo"], "enabled"),
        **{"build-testsuite": "false", "build-examples": "false"},
    ),
}


def build_library(target: Target, name: str, recipe: Recipe) -> None:
    """Its licences are copied last, so they show that it is done."""
    if (target.prefix / "licences" / name).exists():
        return
    print(f"{target.name}: {name}", flush=True)
    scratch = target.folder / "source"
    shutil.rmtree(scratch, ignore_errors=True)
    with tarfile.open(fetch(name)) as archive:
        archive.extractall(scratch, filter="data")
    (source,) = scratch.iterdir()
    found = [*source.iterdir(), *source.glob("docs/*"), *source.glob("LICENSES/*")]
    recipe(target, source)
    keep_licences(target, name, [file for file in found if LICENCE.fullmatch(file.name) and file.is_file()])
    shutil.rmtree(scratch)


def add_fonts(target: Target) -> None:
    (target.prefix / "fonts").mkdir(exist_ok=True)
    for package, fonts in FONTS.items():
        unpacked = DOWNLOADS / package
        target.run("dpkg-deb", "--extract", fetch(package), unpacked)
        for font in fonts:
            shutil.copy(next(unpacked.rglob(f"{font}.ttf")), target.prefix / "fonts")
        keep_licences(target, package, list(unpacked.rglob("copyright")))


def build_libraries(target: Target, bare: bool) -> None:
    for name, recipe in (ESSENTIAL if bare else ESSENTIAL | FOR_FIGURES_AND_WORKBOOKS).items():
        build_library(target, name, recipe)
    if not bare:
        add_fonts(target)
