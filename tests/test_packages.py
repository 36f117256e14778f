"""The Python and R packages as users get them: built from their archives, away from the checkout."""

import os
import re
import shutil
import subprocess
import sys
import venv
from pathlib import Path

import pytest
import tomllib
from helpers import ROOT, table
from test_install import call

CLEAN = {name: value for name, value in os.environ.items() if not name.startswith(("STRESSGRID", "PYTHONPATH"))}
# One instruction set, unoptimised, is enough to test a package, and is much quicker to build.
SMALL = "-DSTRESSGRID_CUDA=OFF -DSTRESSGRID_VECTOR_ISAS="
needs_r = pytest.mark.skipif(not shutil.which("R"), reason="R is not installed")


def test_both_descriptions_of_the_python_package_agree():
    top, within = (tomllib.loads((ROOT / name).read_text()) for name in ("pyproject.toml", "python/pyproject.toml"))
    assert top["project"] == within["project"] and top["build-system"] == within["build-system"]
    for name in ["CMakeLists.txt", "r/DESCRIPTION", "tools/packaging/recipe.yaml"]:
        assert top["project"]["version"] in (ROOT / name).read_text()


def test_a_wheel_from_the_source_archive(tmp_path):
    env = CLEAN | {"CMAKE_ARGS": SMALL, "SKBUILD_CMAKE_BUILD_TYPE": "None"}
    call(sys.executable, "-m", "build", "--outdir", tmp_path, ROOT / "python", env=env)
    (wheel,), python = tmp_path.glob("*.whl"), tmp_path / "fresh/bin/python"
    venv.create(tmp_path / "fresh")
    call(sys.executable, "-m", "pip", "--python", python, "install", "--quiet", "--no-compile", wheel, env=CLEAN)
    call(
        python.with_name("stressgrid"),
        "run",
        "four-axis",
        "--set",
        "shock=0.1",
        "--out",
        "command",
        cwd=tmp_path,
        env=CLEAN,
    )
    script = (
        "import stressgrid as sg; print(sg.run_sweep('four-axis', shock=0.1, out='python').total_loss.max().item())"
    )
    assert (
        float(call(python, "-c", script, cwd=tmp_path, env=CLEAN))
        == table(tmp_path / "command/results.csv").total_loss.max()
    )
    assert list((tmp_path / "python/figures").glob("*.pdf"))


def test_a_missing_library_is_named(tmp_path):
    done = subprocess.run(
        ["cmake", "-S", ROOT / "python", "-B", tmp_path],
        env=CLEAN | {"PKG_CONFIG_LIBDIR": str(tmp_path), "PKG_CONFIG_PATH": ""},
        capture_output=True,
        text=True,
    )
    assert done.returncode and "apt-get install libyaml-dev" in done.stderr


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("-include no_such_header.h", "nvcc does not work"),
        ("", "lacks cublas_v2.h"),
        ("", "CUDA_ARCHITECTURES:STRING=89\n"),
    ],
)
def test_what_the_build_makes_of_a_toolkit(tmp_path, flags, words):
    if not shutil.which("nvcc"):
        pytest.skip("there is no CUDA toolkit")
    options = []
    if "lacks" in words:
        options = [f"-DCMAKE_PROJECT_INCLUDE={tmp_path}/hide.cmake"]
        (tmp_path / "hide.cmake").write_text('set(found_cublas_v2.h "")')
    env = CLEAN | {"NVCC_APPEND_FLAGS": flags, "CUDAARCHS": "89"}
    command = ["cmake", "-S", ROOT, "-B", tmp_path / "build", "-G", "Ninja", *options]
    done = subprocess.run(command, env=env, capture_output=True, text=True, check=True)
    assert words in " ".join(done.stderr.split()) + (tmp_path / "build/CMakeCache.txt").read_text()


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    folder = tmp_path_factory.mktemp("archive")
    call("R", "CMD", "build", ROOT / "r", cwd=folder)
    return next(Path(folder).glob("*.tar.gz"))


@needs_r
def test_r_cmd_check_is_clean(build, archive, tmp_path):
    printed = call(
        "R",
        "CMD",
        "check",
        "--no-manual",
        archive,
        cwd=tmp_path,
        env=CLEAN
        | {
            "STRESSGRID_BUILD": str(build),
            "_R_CHECK_PKG_SIZES_THRESHOLD_": "50",
            "R_PROFILE_USER": str(ROOT / "tests/offline.R"),
        },
    )
    assert "Status: OK" in printed, printed


@needs_r
def test_the_r_archive_installs_and_runs_the_manual(archive, sg):
    env = CLEAN | {"STRESSGRID_CMAKE": f"{SMALL} -DCMAKE_BUILD_TYPE=None", "R_LIBS": str(sg.folder)}
    call("R", "CMD", "INSTALL", f"--library={sg.folder}", archive, env=env)
    sg("generate", "mybanks", "--banks", 12)
    sg("import", "syslosseval", *sorted((ROOT / "tests/inputs/importing/bond-holidays").iterdir()), "--out", "eba2016")
    pages = "".join((ROOT / page).read_text() for page in ["README.md", "docs/r.md", "docs/peers.md"])
    last = 'cat("\\n", sprintf("%.17g", sg_run("coupled", sg_read("mybanks"), scenario = "south", shock = c(0.1, 0.2))$total_loss))'
    (sg.folder / "manual.R").write_text("\n".join([*re.findall(r"```r\n(.*?)```", pages, re.DOTALL), last]))
    printed = call("Rscript", "manual.R", cwd=sg.folder, env=env).splitlines()[-1]
    run = sg.run(
        {"model": "coupled", "system": "mybanks", "scenario": "south", "parameters": {"shock": [0.1, 0.2]}},
        "--isa",
        "portable",
    )
    assert list(map(float, printed.split())) == list(run.results.total_loss)
