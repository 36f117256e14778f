"""Builds stressgrid for one platform, and packs it as an archive and a wheel. tools/release calls it."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import tomllib
from libraries import build_libraries
from target import ROOT, TOOLS, Target

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
DIST = ROOT / "dist"
# Pango and Cairo name these by their paths, which CMake puts too early in a static link.
WINDOWS_LIBRARIES = "-ldwrite -ld2d1 -lwindowscodecs -lmsimg32 -lgdi32 -lole32 -luuid -lshell32 -ladvapi32 -luser32"


def runtime(target: Target, name: str) -> str:
    """One of the compiler's own libraries."""
    found = subprocess.run([target.tool("gcc"), f"-print-file-name={name}"], check=True, capture_output=True)
    return found.stdout.decode().strip()


def netcdf_options(target: Target) -> dict[str, object]:
    """The build takes only the header. The library is the user's, and is found when it is first needed."""
    if target.windows:
        return {"STRESSGRID_NETCDF": "OFF"}
    shutil.copy(TOOLS / "include/netcdf.h", target.prefix / "include")
    (target.prefix / "lib/pkgconfig/netcdf.pc").write_text(
        f"Name: netcdf\nDescription:\nVersion: 4\nCflags: -I{target.prefix}/include\n"
    )
    return {"STRESSGRID_NETCDF": "ON", "NETCDF_SONAME": "libnetcdf.so"}


def cuda_options(target: Target) -> dict[str, object]:
    nvcc = shutil.which("nvcc")
    if target.name != "linux-x86_64":
        return {"STRESSGRID_CUDA": "OFF"}
    if not nvcc:
        sys.exit("the release for linux-x86_64 carries the CUDA module, so nvcc must be on the PATH")
    toolkit = Path(nvcc).resolve().parent.parent
    return {
        "STRESSGRID_CUDA": "ON",
        "CUDAToolkit_ROOT": toolkit,
        "CMAKE_FIND_ROOT_PATH": f"{target.prefix};{toolkit};{TOOLS / target.triplet}/sysroot",
    }


def build(target: Target, bare: bool) -> Path:
    """Returns the folder that it is installed in."""
    installed = target.folder / ("bare" if bare else f"stressgrid-{PROJECT['version']}-{target.name}")
    headers = target.prefix / "headers"
    headers.mkdir(exist_ok=True)
    if not (headers / "boost").exists():
        (headers / "boost").symlink_to(TOOLS / "include/boost")
    links = "-Wl,--gc-sections" + " -static" * target.windows
    options: dict[str, object] = {f"CMAKE_{kind}_LINKER_FLAGS": links for kind in ("EXE", "SHARED", "MODULE")}
    options |= {"BOOST_INCLUDE": headers, "EIGEN_INCLUDE": TOOLS / "include/eigen3", "PKG_CONFIG_ARGN": "--static"}
    options |= {"OpenMP_gomp_LIBRARY": runtime(target, "libgomp.a" if target.windows else "libgomp.so")}
    if target.windows:
        # No other build compiles this half of host/os, so its warnings count here.
        options |= {"STRESSGRID_WERROR": "ON", "CMAKE_CXX_STANDARD_LIBRARIES": WINDOWS_LIBRARIES}
        options["OpenMP_pthread_LIBRARY"] = runtime(target, "libpthread.a")
    options |= {f"STRESSGRID_{part}": "OFF" if bare else "ON" for part in ("PICTURES", "WORKBOOKS", "NETCDF", "CUDA")}
    target.flags = ["-DYAML_DECLARE_STATIC", "-DUTF8PROC_STATIC", f"-ffile-prefix-map={ROOT}=."]
    if bare:
        options |= {"CMAKE_BUILD_TYPE": "None", "STRESSGRID_VECTOR_ISAS": ""}
    else:
        options |= {"STRESSGRID_FONTS": target.prefix / "fonts"} | netcdf_options(target) | cuda_options(target)
    print(f"{target.name}: stressgrid", flush=True)
    shutil.rmtree(installed, ignore_errors=True)
    target.cmake(ROOT, target.folder / ("bare-build" if bare else "build"), installed, **options)
    return installed


def make_portable(target: Target, installed: Path) -> None:
    """OpenMP's library cannot be static in a shared one, so it comes along, under a name that no other copy has. And
    the compilers have added their own folder to each binary's search path."""
    openmp = Path(shutil.copy(runtime(target, "libgomp.so"), installed / "lib/libstressgrid-gomp.so"))
    unwinder = Path(shutil.copy(runtime(target, "libgcc_s.so.1"), installed / "lib"))
    target.run(target.tool("strip"), openmp, unwinder)
    # glibc opens this when OpenMP's threads end. Another program may need a newer one, so only ours takes it.
    target.run("patchelf", "--add-needed", unwinder.name, installed / "bin/stressgrid")
    target.run("patchelf", "--set-soname", openmp.name, openmp)
    for file in [installed / "bin/stressgrid", *(installed / "lib").glob("*.so*")]:
        if not file.is_symlink():
            target.run("patchelf", "--replace-needed", "libgomp.so.1", openmp.name, file)
            found = subprocess.run(["patchelf", "--print-rpath", file], check=True, capture_output=True, text=True)
            places = [place for place in found.stdout.strip().split(":") if place.startswith("$ORIGIN")]
            target.run(
                "patchelf", "--set-rpath", ":".join(places + ["/usr/local/cuda/lib64"] * ("cuda" in file.name)), file
            )


def add_licences(target: Target, installed: Path) -> None:
    folder = shutil.copytree(target.prefix / "licences", installed / "share/stressgrid/licences")
    shutil.copy(Path(__file__).with_name("NOTICE.txt"), folder)
    shutil.copy(Path(__file__).with_name("sources.txt"), folder)
    shutil.copy(ROOT / "LICENSE", folder)
    shutil.copytree(TOOLS / "share/licenses/gcc", folder / "gcc")
    for record in TOOLS.glob("conda-meta/mingw-w64-*-git-*.json"):
        package = Path(json.loads(record.read_text())["extracted_package_dir"])
        shutil.copytree(package / "info/licenses", folder / "mingw-w64", dirs_exist_ok=True)


def pack_wheel(target: Target, installed: Path) -> None:
    tree = target.folder / "wheel"
    shutil.rmtree(tree, ignore_errors=True)
    package = shutil.copytree(
        ROOT / "python/stressgrid", tree / "stressgrid", ignore=shutil.ignore_patterns("__pycache__")
    )
    for part in ["bin", "share/stressgrid", *["lib"] * (not target.windows)]:
        shutil.copytree(
            installed / part, package / part, ignore=shutil.ignore_patterns("libstressgrid.so.*", "cmake", "pkgconfig")
        )
    requirements = [*PROJECT["dependencies"]] + [
        f"{name}{' and' if ';' in name else ';'} extra == '{extra}'"
        for extra, names in PROJECT["optional-dependencies"].items()
        for name in names
    ]
    fields = {"Name": "name", "Version": "version", "Summary": "description", "Requires-Python": "requires-python"}
    metadata = [f"{field}: {PROJECT[key]}" for field, key in (fields | {"License": "license"}).items()]
    metadata += [f"Provides-Extra: {extra}" for extra in PROJECT["optional-dependencies"]]
    files = {
        "METADATA": ["Metadata-Version: 2.1", *metadata, *(f"Requires-Dist: {name}" for name in requirements)],
        "WHEEL": ["Wheel-Version: 1.0", "Root-Is-Purelib: false", f"Tag: py3-none-{target.wheel_tag}"],
        "entry_points.txt": ["[console_scripts]", *(f"{name} = {call}" for name, call in PROJECT["scripts"].items())],
    }
    (info := tree / f"stressgrid-{PROJECT['version']}.dist-info").mkdir()
    for name, lines in files.items():
        (info / name).write_text("\n".join(lines) + "\n")
    target.run(sys.executable, "-m", "wheel", "pack", "--dest-dir", DIST, tree)


def main() -> None:
    target, bare = Target(sys.argv[1]), "--bare" in sys.argv
    build_libraries(target, bare)
    installed = build(target, bare)
    if bare:
        return
    if not target.windows:
        make_portable(target, installed)
    add_licences(target, installed)
    DIST.mkdir(exist_ok=True)
    print(
        shutil.make_archive(
            str(DIST / installed.name), "zip" if target.windows else "gztar", installed.parent, installed.name
        )
    )
    pack_wheel(target, installed)


if __name__ == "__main__":
    main()
