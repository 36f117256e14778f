"""What a run leaves in its folder, however it ends."""

import json
import os
import pty
import resource
import signal
import subprocess
import time

import numpy as np
import pytest
import xarray
from helpers import RandomSystem, Result, capital_sweep, steps

SMALL = {"model": "neva", "scenario": "south", "parameters": {"shock": [0.1, 0.2]}}


def long_sweep(sg):
    system = sg.folder / "system"
    if not system.exists():
        RandomSystem(33, seed=1).write(system)
    parameters = {
        "shock": steps(0.01, 0.2, 12 if sg.sanitized else 40),
        "depth": steps(0.1, 3, 30),
        "recovery": {"distribution": "beta", "mean": 0.5, "sd": 0.2},
    }
    return sg.sweep(
        {
            "model": "coupled",
            "system": system,
            "scenario": ["credit", "mixed"],
            "draws": 50,
            "parameters": parameters,
            "details": "fit",
        }
    )


def start(sg, sweep, out, *flags, **more):
    return subprocess.Popen(
        [sg.path, "run", sweep, "--out", out, "--no-plots", "--backend", "cpu", *flags],
        stderr=subprocess.PIPE,
        text=True,
        **more,
    )


def wait_for_size(process, path, size):
    while not (path.exists() and path.stat().st_size > size):
        assert process.poll() is None, process.stderr.read()
        time.sleep(0.001)


def assert_unfinished(out):
    assert not [path.name for path in out.iterdir() if path.name != "checkpoint.json" and path.suffix != ".partial"]


def assert_same_tables(out, whole):
    names = {path.name for path in whole.folder.iterdir()}
    assert {path.name for path in out.iterdir()} == names
    for name in names - {"run.json"}:
        assert (out / name).read_bytes() == whole.bytes(name), name
    assert Result(out, "").manifest["findings"] == whole.manifest["findings"]


def test_manifest(sg):
    manifest = sg.run(SMALL, "--threads", 1).manifest
    assert [manifest[key] for key in ("model", "backend", "precision", "threads", "points", "format_version")] == [
        "neva",
        "cpu",
        "f64",
        1,
        2,
        1,
    ]
    assert 0 < manifest["seconds_compute"] < manifest["seconds_total"]
    assert manifest["parameters"]["shock"] == [0.1, 0.2] and manifest["parameters"]["valuation"] == "uniform"
    assert all(len(digest) == 64 for digest in manifest["inputs"].values())


def test_force_touches_only_what_a_run_wrote(sg):
    first = sg.run(SMALL | {"details": "banks"})
    (first.folder / "figures").mkdir()
    for name in ["notes.txt", "assets.csv", "figures/mine.png"]:
        (first.folder / name).write_text("mine")
    before = first.bytes()
    assert "--force" in sg.run(SMALL, "--out", first.folder, "--set", "shock=0.3", status=2).stderr
    sg.run(SMALL, "--out", first.folder, "--set", "shok=0.3", "--force", status=2)
    assert first.bytes() == before
    sg.run(SMALL, "--out", first.folder, "--set", "shock=0.3", "--force")
    assert len(first.results) == 1 and not (first.folder / "banks.csv").exists()
    assert {first.bytes(name) for name in ["notes.txt", "assets.csv", "figures/mine.png"]} == {b"mine"}


def test_a_system_is_never_the_output_folder(sg):
    sg("generate", "system")
    assert (
        "holds a system"
        in sg.run(SMALL | {"details": "banks"}, "--system", "system", "--out", "system", "--force", status=2).stderr
    )


@pytest.mark.parametrize("form", ["csv", "netcdf"])
def test_stopped_again_and_again_then_resumed(sg, form):
    sweep, out = long_sweep(sg), sg.folder / "broken"
    whole = sg.run(sweep, "--format", form)
    size = len(whole.bytes("fit.csv"))
    for share, how in [
        (0, signal.SIGKILL),
        (0.02, signal.SIGINT),
        (0.2, signal.SIGKILL),
        (0.3, signal.SIGTERM),
        (0.7, signal.SIGKILL),
    ]:
        process = start(sg, sweep, out, "--resume", "--format", form, "--threads", "1")
        wait_for_size(process, out / "fit.csv.partial", share * size)
        process.send_signal(how)
        if process.wait() == 0:
            pytest.fail("the run ended before it could be stopped")
        assert_unfinished(out)
    assert "unfinished run" in sg.run(sweep, "--out", out, status=2).stderr
    assert "resuming after" in sg.run(sweep, "--out", out, "--resume", "--format", form).stderr
    assert_same_tables(out, whole)
    assert "already holds this run" in sg.run(sweep, "--out", out, "--resume", "--format", form).stderr


@pytest.mark.parametrize("keeps_state", [True, False])
@pytest.mark.parametrize(
    "draws", [[], ["--set", "draws=8", "--set", "recovery={distribution: uniform, from: 0, to: 1}"]]
)
def test_groups_policies_and_a_path_resumed(sg, draws, keeps_state):
    sweep, out = capital_sweep(sg, "path-coupled"), sg.folder / "broken"
    sweep |= {
        "by": "country",
        "details": [],
        "parameters": {"shock": steps(0, 0.1, 300 if draws else 2400), "hurdle": 0.1, "coupling": "joint"},
    }
    whole = sg.run(path := sg.sweep(sweep), *draws)
    process = start(sg, path, out, *draws, "--threads", "1")
    wait_for_size(process, out / "differences.csv.partial", 1000)
    process.send_signal(signal.SIGINT)
    assert process.wait() != 0
    for state in [] if keeps_state else out.glob("state-*"):
        state.unlink()
    said = sg.run(path, "--out", out, "--resume", *draws).stderr
    assert ("resuming after" if keeps_state or not draws else "starts again") in said
    assert_same_tables(out, whole)


def test_killed_after_a_timed_checkpoint(sg):
    """The run is held up most of the time, so that a checkpoint falls due long before it ends."""
    sweep, out = long_sweep(sg), sg.folder / "broken"
    process = start(sg, sweep, out, "--threads", "1")
    wait_for_size(process, out / "checkpoint.json", 0)
    try:
        while not (done := json.loads((out / "checkpoint.json").read_text())["done"]):
            process.send_signal(signal.SIGCONT)
            time.sleep(0.005)
            process.send_signal(signal.SIGSTOP)
            time.sleep(0.1)
            assert process.poll() is None, process.stderr.read()
    finally:
        process.kill()
        process.wait()
    assert f"resuming after {done} of" in sg.run(sweep, "--out", out, "--resume").stderr
    assert_same_tables(out, sg.run(sweep))


def run_out_of_room(sg, sweep, out, room, *flags):
    full = sg.run(
        sweep,
        "--out",
        out,
        *flags,
        status=1,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)),
    )
    assert_unfinished(out)
    return full.stderr


@pytest.mark.parametrize("share", [0.5, 0.9999])
def test_a_full_disk_under_netcdf_then_resume(sg, share):
    """The cube is written by a thread of its own, which runs out of room in the first batch, or in the last.

    The limit is on each file. A slow run also saves the report's points, which outweigh the cube unless the grid is
    large enough to be thinned.
    """
    axes = {"shock": steps(0, 0.3, 60), "recovery": steps(0, 1, 60), "volatility": steps(0, 1, 80)}
    sweep = SMALL | {"system": {"synthetic": {"banks": 5}}, "parameters": axes}
    whole, out = sg.run(sweep, "--format", "netcdf"), sg.folder / "broken"
    room = int(share * len(whole.bytes("results.nc")))
    assert "results.nc.partial: File too large" in run_out_of_room(sg, sweep, out, room, "--format", "netcdf")
    sg.run(sweep, "--out", out, "--resume", "--format", "netcdf")
    assert_same_tables(out, whole)


def test_a_full_disk_then_changed_input_then_resume(sg):
    sweep, out = long_sweep(sg), sg.folder / "broken"
    message = run_out_of_room(sg, sweep, out, 6_000_000)
    assert "cannot write" in message and "File too large" in message
    banks = sg.folder / "system/banks.csv"
    original = banks.read_text()
    banks.write_text(original + "\n")
    assert "has changed since the run began: banks.csv" in sg.run(sweep, "--out", out, "--resume", status=2).stderr
    banks.write_text(original)
    for flags in (["--set", "buffer=0.9"], ["--precision", "f32"]):
        assert "cannot resume" in sg.run(sweep, "--out", out, "--resume", *flags, status=2).stderr
    sg.run(sweep, "--out", out, "--resume")
    assert_same_tables(out, sg.run(sweep))


def test_two_runs_cannot_share_a_folder(sg):
    out = sg.folder / "busy"
    process = start(sg, long_sweep(sg), out, "--threads", "1")
    wait_for_size(process, out / "results.csv.partial", 0)
    process.send_signal(signal.SIGSTOP)
    try:
        assert "another run" in sg.run(SMALL, "--out", out, "--force", status=2).stderr
    finally:
        process.kill()
        process.wait()


def test_too_large_for_the_disk(sg):
    run = sg.run(
        SMALL,
        "--set",
        "recovery={from: 0, to: 1, steps: 500000}",
        "--set",
        "volatility={from: 0, to: 1, steps: 900000}",
        status=1,
    )
    assert "the disk has" in run.stderr and not list(run.folder.iterdir())


def test_a_later_format_is_refused(sg):
    run = sg.run(SMALL)
    (run.folder / "run.json").write_text(json.dumps(run.manifest | {"format_version": 2}))
    assert "newer stressgrid" in sg("plot", run.folder, status=2).stderr


def test_netcdf_is_a_labelled_cube(sg):
    sweep = {
        "model": "cascade",
        "scenario": ["south", {"name": "Ελλάδα", "countries": "GR"}],
        "parameters": {
            "impact": ["linear", "exponential"],
            "shock": steps(0, 0.2, 37),
            "max_leverage": steps(30, 60, 41),
        },
    }
    rows = sg.run(sweep).results
    cube = xarray.open_dataset(sg.run(sweep, "--format", "netcdf").folder / "results.nc")
    assert cube.r2.dims == ("scenario", "impact", "shock", "max_leverage") and rows.r2.isna().any()
    np.testing.assert_array_equal(cube.r2.to_numpy().ravel(), rows.r2)
    assert cube.sold.sel(scenario="Ελλάδα", impact="exponential", shock=0.2, max_leverage=60) == rows.sold.iloc[-1]


def test_progress_only_on_a_terminal(sg):
    sweep = long_sweep(sg)
    ours, theirs = pty.openpty()
    subprocess.run(
        [sg.path, "run", sweep, "--out", sg.fresh("out"), "--no-plots", "--threads", "1"], stderr=theirs, check=True
    )
    assert b"\r[#" in os.read(ours, 65536)
    assert "\r" not in sg.run(sweep).stderr
    assert sg.run(SMALL, "--quiet").stderr == ""


def test_the_locale_changes_nothing(sg):
    made = subprocess.run(["localedef", "-i", "de_DE", "-f", "UTF-8", sg.folder / "de_DE.UTF-8"], capture_output=True)
    if made.returncode:
        pytest.skip("no German locale to build")
    assert sg.run(SMALL, env={"LOCPATH": str(sg.folder), "LC_ALL": "de_DE.UTF-8"}).bytes() == sg.run(SMALL).bytes()


def test_bench(sg):
    report = json.loads(sg("bench", sg.sweep(SMALL), "--json", "--repeats", 2).stdout)
    rows = [row for row in report["results"] if row["backend"] != "cuda"]
    assert [(row["backend"], row["precision"]) for row in rows] == [
        ("cpu", "f64"),
        ("cpu", "f32"),
        ("cpu", "mixed"),
        ("reference", "f64"),
    ]
    assert all(row["verified"] and row["points_per_second"] > 0 for row in rows) and rows[0]["speed_up"] == 1


def test_bench_as_it_comes_has_every_model(sg):
    if sg.sanitized:
        pytest.skip("too slow under the sanitizers")
    rows = json.loads(sg("bench", "--json", "--backend", "cpu", "--precision", "f64").stdout)["results"]
    assert len({row["model"] for row in rows}) == 8 and all(row["verified"] and row["speed_up"] == 1 for row in rows)
