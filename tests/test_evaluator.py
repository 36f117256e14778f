"""The library as a guest, the reducers, and that `verify` cannot be fooled."""

import re
import signal
import subprocess
import time

import pytest
from helpers import MODELS, RandomSystem, Result, assert_close, steps, sweep_for

GRID = {
    "model": "neva",
    "system": {"synthetic": {"banks": 9, "markets": 5}},
    "scenario": ["south", "east"],
    "parameters": {"shock": steps(0, 0.3, 61), "recovery": steps(0, 1, 37), "volatility": [0, 0.5, 1]},
}
CASCADE = {
    "model": "cascade",
    "system": {"synthetic": {"banks": 12, "markets": 9}},
    "scenario": "south",
    "parameters": {"shock": steps(0.02, 0.2, 250), "depth": steps(0.1, 10, 400, scale="log")},
}


def small_files(folder):
    return {
        path.relative_to(folder): path.read_bytes()
        for path in folder.rglob("*")
        if path.suffix in (".csv", ".png") and path.name != "results.csv"
    }


def test_a_program_that_evaluates_loads_few_libraries(sg, build):
    if sg.sanitized:
        pytest.skip("the sanitizers bring libraries of their own")
    assert len(subprocess.check_output(["ldd", build / "libstressgrid.so"], text=True).splitlines()) + 1 <= 12


def test_no_search_path_is_the_current_folder(build):
    binaries = [build / "stressgrid", *build.glob("libstressgrid*.so")]
    for binary in binaries:
        (paths,) = re.findall(
            r"runpath: \[(.*)\]",
            subprocess.check_output(["readelf", "-d", binary], text=True, env={"LC_ALL": "C", "PATH": "/usr/bin"}),
        )
        assert all(path.startswith(("/", "$ORIGIN")) for path in paths.split(":")), (binary, paths)


def test_without_the_table_all_else_is_the_same(sg):
    whole, bare = sg.run(GRID, "--threads", 1, plots=True), sg.run(GRID, "--format", "none", "--threads", 3, plots=True)
    expected = small_files(whole.folder)
    assert len(expected) > 4 and small_files(bare.folder) == expected and not (bare.folder / "results.csv").exists()
    assert bare.manifest["findings"] == whole.manifest["findings"]
    for figure in (bare.folder / "figures").iterdir():
        figure.unlink()
    sg("plot", bare.folder)
    assert small_files(bare.folder) == expected


def test_a_run_without_the_table_resumes(sg):
    sweep = sg.sweep(
        CASCADE
        | {
            "draws": 3,
            "parameters": CASCADE["parameters"] | {"buffer": {"distribution": "uniform", "from": 0.9, "to": 1}},
        }
    )
    flags, out = ["--format", "none", "--no-plots", "--backend", "cpu", "--threads", "1"], sg.folder / "broken"
    process = subprocess.Popen([sg.path, "run", sweep, "--out", out, *flags], stderr=subprocess.PIPE)
    while not ((out / "summary.csv.partial").exists() and (out / "summary.csv.partial").stat().st_size > 1e5):
        assert process.poll() is None
        time.sleep(0.001)
    process.send_signal(signal.SIGINT)
    assert process.wait() == 1
    assert "resuming after" in sg("run", sweep, "--out", out, "--resume", *flags).stderr
    whole = sg.run(sweep)
    assert (
        small_files(out) == small_files(whole.folder)
        and Result(out, "").manifest["findings"] == whole.manifest["findings"]
    )


@pytest.mark.parametrize(("fault", "precision"), [("zeroed_rows", "f32"), ("wrong_setup", "f64")])
def test_verify_finds_a_planted_fault(sg, build, fault, precision):
    if sg.sanitized:
        pytest.skip("the faulty commands are built without sanitizers only")
    flags = ["--isa", "portable", "--precision", precision]
    assert "passed" in sg.verify(CASCADE, *flags)
    sg.path = build / f"tests/{fault}_command"
    assert "passed" not in sg.verify(CASCADE, *flags, status=1)


def test_verify_fails_where_too_little_was_compared(sg):
    done = sg("verify", sg.sweep(GRID), "--backend", "cpu", "--set", "max_iterations=1", status=1)
    assert "did not converge" in done.stdout and "compared" in done.stderr


def test_a_loose_tolerance_does_not_widen_the_bound(sg):
    bound = re.compile(r"the tolerance is (\S+),")
    assert (
        bound.findall(sg.verify(GRID, "--set", "tolerance=0.01", status=None)) == bound.findall(sg.verify(GRID)) != []
    )


@pytest.mark.parametrize("model", MODELS)
def test_mixed_precision_has_the_counts_of_double(sg, model):
    sweep = sweep_for(model, RandomSystem(33, seed=5).write(sg.fresh("system")))
    sweep["parameters"]["shock"] = steps(0, 0.5, 21 if sg.sanitized else 201)
    double, mixed = sg.run(sweep).results, sg.run(sweep, "--precision", "mixed").results
    for name in double:
        if re.match("defaults|sellers|rounds|status|unique|n$", name):
            assert mixed[name].equals(double[name]), name
        elif re.search("loss|sold", name):
            assert_close(mixed[name], double[name], 1e-4)
