"""The Python and R packages as users get them: built from their archives, away from the checkout."""

import os
import re
import shutil
import subprocess
import sys
import venv
from pathlib import Path

import pytest
from helpers import ROOT, table
from test_install import call

CLEAN = {name: value for name, value in os.environ.items() if not name.startswith(("STRESSGRID", "PYTHONPATH"))}
# One instruction set is enough to test a package, and takes a third of the time to build.
SMALL = "-DSTRESSGRID_CUDA=OFF -DSTRESSGRID_VECTOR_ISAS="
needs_r = pytest.mark.skipif(not shutil.which("R"), reason="R is not installed")


def test_a_wheel_from_the_source_archive_carries_its_libraries(tmp_path):
    call(ROOT / "tools/wheel", tmp_path, env=CLEAN | {"CMAKE_ARGS": SMALL})
    (wheel,), python = tmp_path.glob("*.whl"), tmp_path / "fresh/bin/python"
    venv.create(tmp_path / "fresh")
    call(sys.executable, "-m", "pip", "--python", python, "install", "--quiet", "--no-compile", wheel, env=CLEAN)
    (library,) = tmp_path.glob("fresh/lib/*/site-packages/stressgrid/lib/libstressgrid.so")
    assert all(
        "fresh" in line for line in call("ldd", library).splitlines() if re.search("yaml|jansson|csv|gomp", line)
    )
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
    env = CLEAN | {"STRESSGRID_CMAKE": SMALL, "R_LIBS": str(sg.folder)}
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
