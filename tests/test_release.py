"""The two promises, against programs and files that each release made. See the README in each release-N."""

import json
import shutil
import subprocess
import sys

import pandas as pd
import pytest
from helpers import ROOT, Result, assert_close, table


@pytest.fixture
def old(sg):
    shutil.copytree(ROOT / "tests/release-1", sg.folder, dirs_exist_ok=True)
    return sg


def assert_same_table(got, want):
    """This release may have further columns."""
    got = got[list(want.columns)]
    numbers = want.select_dtypes("number").columns
    pd.testing.assert_frame_equal(got.drop(columns=numbers), want.drop(columns=numbers))
    for name in numbers:
        assert_close(got[name], want[name], 1e-6)


def test_its_program_still_runs(old, build):
    if old.sanitized:
        pytest.skip("the library under test needs the sanitizers' runtime")
    for name in ("stressgrid.h", "program.c"):
        (old.folder / f"{name}.in").rename(old.folder / name)
    subprocess.run(
        ["cc", "-I.", "program.c", f"-L{build}", "-lstressgrid", f"-Wl,-rpath,{build}"], cwd=old.folder, check=True
    )
    assert subprocess.check_output([old.folder / "a.out"], text=True).splitlines()[0] == "recovery 0: total loss 8"


def test_its_sweep_and_system_give_the_same_tables(old):
    run = old.run(old.folder / "finished.yaml")
    stored = sorted((old.folder / "finished").glob("*.csv"))
    assert len(stored) >= 5
    for path in stored:
        assert_same_table(table(run.folder / path.name), table(path))
    assert set(Result(old.folder / "finished", "").manifest) <= set(run.manifest)


@pytest.mark.parametrize("name", ["finished", "cube", "frontier"])
def test_its_results_are_drawn(old, name):
    before = {path: path.read_bytes() for path in (old.folder / name).iterdir() if path.name != "run.json"}
    assert "warning" not in old("plot", name).stderr
    assert (old.folder / name / "figures/fire_sale_loss-heatmap.png").stat().st_size > 10000
    assert all(path.read_bytes() == content for path, content in before.items())


def test_its_run_file_is_a_sweep(old):
    run = old.run(old.folder / "finished/run.json")
    assert "no input has changed" in run.stderr
    assert_same_table(run.results, table(old.folder / "finished/results.csv"))


def test_its_unfinished_run_resumes(old):
    subprocess.run(["tar", "-xf", "unfinished.tar.xz"], cwd=old.folder, check=True)
    done = json.loads((old.folder / "unfinished/checkpoint.json").read_text())["done"]
    flags = ["--backend", "reference"]
    assert f"resuming after {done} of" in old.run("unfinished.yaml", "--out", "unfinished", "--resume", *flags).stderr
    whole = old.run("unfinished.yaml", *flags)
    assert {path.name for path in (old.folder / "unfinished").iterdir()} == {
        path.name for path in whole.folder.iterdir()
    }
    for path in whole.folder.glob("*.csv"):
        assert_same_table(table(old.folder / "unfinished" / path.name), table(path))


def test_its_unfinished_run_of_a_shipped_sweep_resumes(old):
    """The shipped text has changed since, which must not count as a changed input."""
    subprocess.run(["tar", "-xf", "unfinished.tar.xz"], cwd=old.folder, check=True)
    path = old.folder / "unfinished/checkpoint.json"
    checkpoint = json.loads(path.read_text())
    checkpoint["sweep"]["file"] = "four-axis"
    path.write_text(json.dumps(checkpoint))
    system = ["--system", checkpoint["system"]["name"]] if "banks.csv" in checkpoint["inputs"] else []
    assert (
        "resuming after"
        in old.run("four-axis", "--out", "unfinished", "--resume", "--backend", "reference", *system).stderr
    )


@pytest.fixture
def second(sg):
    shutil.copytree(ROOT / "tests/release-2", sg.folder, dirs_exist_ok=True)
    subprocess.run(["tar", "-xf", "runs.tar.xz"], cwd=sg.folder, check=True)
    return sg


def assert_prints_as_before(second, language, command, **env):
    """Each program also resumes its stored run, which is refused unless its system has the same hash as then."""
    if second.sanitized:
        pytest.skip("the library under test needs the sanitizers' runtime")
    done = subprocess.run(command, cwd=second.folder, env=second.env | env, capture_output=True, text=True)
    assert done.stdout == (second.folder / f"printed-{language}.txt").read_text(), done.stderr


def test_the_second_c_program_still_runs(second, build):
    (second.folder / "stressgrid.h.in").rename(second.folder / "stressgrid.h")
    compiled = f"cc -I. -x c program.c.in -L{build} -lstressgrid -Wl,-rpath,{build} && ./a.out"
    assert_prints_as_before(second, "c", ["sh", "-c", compiled])


def test_the_second_python_program_still_runs_and_resumes(second, build):
    done = json.loads((second.folder / "from-python/checkpoint.json").read_text())["done"]
    env = {"STRESSGRID_LIBRARY": str(build / "libstressgrid.so"), "PYTHONPATH": str(ROOT / "python")}
    assert_prints_as_before(second, "python", [sys.executable, "program.py.in"], **env)
    assert Result(second.folder / "from-python", "").manifest["resumed_after"] == done > 0


@pytest.mark.skipif(not shutil.which("R"), reason="R is not installed")
def test_the_second_r_program_still_runs(second, build):
    shutil.copytree(ROOT / "r", second.folder / "r", ignore=shutil.ignore_patterns("tools", "*.o", "*.so"))
    (second.folder / "r/tools/core").mkdir(parents=True)
    (second.folder / "r/tools/core/include").symlink_to(ROOT / "include")
    installed = "R CMD INSTALL --no-docs --library=. r >&2 && Rscript program.R.in"
    assert_prints_as_before(second, "r", ["sh", "-c", installed], STRESSGRID_BUILD=str(build), R_LIBS=".")


def test_the_second_run_is_repeated_and_drawn(second):
    run = second.run(second.folder / "finished/run.json")
    assert "no input has changed" in run.stderr
    stored = sorted((second.folder / "finished").glob("*.csv"))
    assert len(stored) >= 5
    for path in stored:
        assert_same_table(table(run.folder / path.name), table(path))
    assert "warning" not in second("plot", "finished").stderr


def test_the_second_unfinished_run_of_a_workbook_resumes(second):
    done = json.loads((second.folder / "unfinished/checkpoint.json").read_text())["done"]
    flags = ["--backend", "reference"]
    resumed = second.run("unfinished.yaml", "--out", "unfinished", "--resume", *flags)
    assert f"resuming after {done} of" in resumed.stderr and done > 0
    for path in second.run("unfinished.yaml", *flags).folder.glob("*.csv"):
        assert_same_table(table(second.folder / "unfinished" / path.name), table(path))


def test_the_second_unfinished_run_of_a_large_grid_resumes(second):
    """It kept no rows, and its sums are laid out as those of a small grid."""
    subprocess.run(["tar", "-xf", "large.tar.xz"], cwd=second.folder, check=True)
    done = json.loads((second.folder / "large/checkpoint.json").read_text())["done"]
    resumed = second.run("large.yaml", "--out", "large", "--resume", "--format", "none")
    assert f"resuming after {done} of" in resumed.stderr and done > 0
    whole = second.run("large.yaml", "--format", "none")
    assert_same_table(table(second.folder / "large/sensitivity.csv"), whole.sensitivity)


def test_an_unfinished_run_of_draws_along_a_long_axis_resumes(sg):
    """Its sums have few slots, and whole lines."""
    shutil.copytree(ROOT / "tests/release-3", sg.folder, dirs_exist_ok=True)
    subprocess.run(["tar", "-xf", "draws.tar.xz"], cwd=sg.folder, check=True)
    done = json.loads((sg.folder / "draws/checkpoint.json").read_text())["done"]
    resumed = sg.run("draws.yaml", "--out", "draws", "--resume", "--format", "none")
    assert f"resuming after {done} of" in resumed.stderr and done > 0
    whole = sg.run("draws.yaml", "--format", "none")
    for name in ("sensitivity.csv", "summary.csv", "correlations.csv"):
        assert_same_table(table(sg.folder / "draws" / name), table(whole.folder / name))
