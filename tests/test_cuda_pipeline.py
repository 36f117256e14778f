"""What the emulated device shows of a large grid: its launches, its streams, and the bytes that move."""

import json
import signal
import subprocess
import sys
import time

import pandas as pd
import pytest
from helpers import ROOT, RandomSystem, Result, assert_close, steps, sweep_for
from test_evaluator import small_files

BATCH = 32768
THREE_BANKS = str(ROOT / "docs/worked/three-banks")
NO_ROWS = ["--format", "none"]


def three_banks(parameters, **more):
    """In `furfine` no rounding differs between back ends, so the CPU's sums must be the same bytes."""
    return {
        "model": "neva",
        "system": THREE_BANKS,
        "scenario": {"name": "first", "banks": ["first"]},
        "parameters": parameters | {"valuation": "furfine"},
    } | more


def run_logged(gpu, sweep, *flags, env=None, **more):
    log = gpu.fresh("launches")
    run = gpu.run(sweep, *flags, env={"EMULATOR_LAUNCHES": str(log)} | (env or {}), **more)
    return run, pd.read_csv(log, sep=" ", names=["kind", "stream", "threads"])


def assert_same_analyses(run, other):
    assert small_files(run.folder) == small_files(other.folder) != {}
    assert run.manifest["findings"] == other.manifest["findings"]


@pytest.mark.parametrize(
    "parameters",
    [
        {"shock": steps(0, 2, 64), "recovery": steps(0, 1, 64), "volatility": steps(0, 1, 64)},
        {"shock": steps(0, 2, 512), "recovery": steps(0, 1, 512)},
    ],
    ids=["cube", "square"],
)
def test_a_grid_has_no_serial_step(gpu, parameters):
    """On a card of 96 multiprocessors. Launches for parked points and for the figures' do not grow with the batch."""
    run, launches = run_logged(gpu, three_banks(parameters), *NO_ROWS, env={"EMULATOR_MULTIPROCESSORS": "96"})
    assert_same_analyses(run, gpu.run(three_banks(parameters), *NO_ROWS, "--backend", "cpu"))
    fewest = launches.groupby("kind").threads.min().drop(["more", "gather"], errors="ignore")
    assert set(fewest.index) >= {"fill", "f64", "blank", "tally"} and fewest.min() >= 96 * 128
    counts = run.manifest["gpu"]
    assert counts["parked_points"] < run.manifest["points"] / 10
    # The figures' points are named to the card. They are most of a grid this small, but do not grow with it.
    pictured = int.from_bytes(run.bytes("slices.bin")[8:16], "little")
    assert 0 < counts["bytes_sent"] - 4 * pictured < run.manifest["points"]


def test_a_narrow_grid_on_two_cards_has_no_serial_step(gpu):
    """The cards have 8 multiprocessors. The last batch is a small remainder, so this takes each kind's widest launch."""
    sweep = three_banks({"volatility": [0.2, 0.9, 0.5], "shock": steps(0, 2, 44000), "recovery": [0.2, 0.4]})
    env = {"EMULATOR_MULTIPROCESSORS": "8", "EMULATOR_DEVICES": "2"}
    run, launches = run_logged(gpu, sweep, *NO_ROWS, "--device", "all", env=env)
    assert_same_analyses(run, gpu.run(sweep, *NO_ROWS, "--backend", "cpu"))
    widest = launches.groupby("kind").threads.max().drop(["more", "gather"], errors="ignore")
    assert set(widest.index) >= {"fill", "f64", "blank", "tally"} and widest.min() >= 8 * 128
    assert run.manifest["gpu"]["parked_points"] < run.manifest["points"] / 10


OUT_OF_RANGE = {"distribution": "uniform", "from": 0.2, "to": 1.1}
POLICIES = {"baseline": {}, "more": {"capital": {"of_assets": 0.01}}}
SWEEPS = {
    "one-line": three_banks({"shock": steps(2, 0, 70001)}),
    "shuffled": three_banks(
        {"recovery": [0, 0.5, 0.2, 1, 0.7], "shock": [k * 3001 % 7001 / 3500 for k in range(7001)]}
    ),
    "draws": three_banks({"shock": steps(0, 2, 7), "recovery": OUT_OF_RANGE}, draws=5003),
    "saltelli": three_banks({"shock": OUT_OF_RANGE, "recovery": OUT_OF_RANGE}, draws=256, sampling="saltelli"),
    "policies": three_banks({"shock": steps(0, 0.2, 50)}, scenario="mixed", policies=POLICIES, by="bank"),
    "details": three_banks({"shock": steps(0, 2, 50)}, details="banks"),
}


@pytest.mark.parametrize("name", SWEEPS)
def test_any_sweep_is_summed_on_several_cards(gpu, name):
    systems = []
    for banks in [4, 5] * (name == "policies"):
        systems += ["--system", RandomSystem(banks, seed=banks).write(gpu.fresh("system"))]
    flags = [*NO_ROWS, *systems]
    run, launches = run_logged(gpu, SWEEPS[name], *flags, "--device", "all", env={"EMULATOR_DEVICES": "2"})
    assert "tally" in set(launches.kind) and (name != "draws" or run.manifest["findings"]["invalid"] > 1000)
    # The host's sums are of the card's own rows where those may differ from the CPU's by rounding.
    assert_same_analyses(run, gpu.run(SWEEPS[name], *(systems or [*flags, "--backend", "cpu"])))


def test_bench_checks_the_sums_of_draws(gpu):
    sweep = gpu.sweep(SWEEPS["draws"] | {"draws": 601})
    flags = ["--backend", "cuda", "--precision", "f64", "--gpu-path", "fused", "--repeats", 1, "--json"]
    assert json.loads(gpu("bench", sweep, *flags).stdout)["results"][-1]["sums_agree"]


def test_the_next_batch_is_ready_while_the_card_works(gpu):
    sweep = three_banks({"shock": steps(0, 2, BATCH + 100)})
    run, launches = run_logged(gpu, sweep, env={"EMULATOR_HOLD": "120"})
    assert launches.stream.nunique() == 2 and run.bytes() == gpu.run(sweep, "--backend", "cpu").bytes()
    one_batch = gpu.run(three_banks({"shock": [0, 0.5]}), env={"EMULATOR_HOLD": "1"}, status=-signal.SIGABRT)
    assert "the next job must be ready" in one_batch.stderr


def test_points_that_need_double_are_pooled_across_batches(gpu):
    """The bank just fails at a shock of 1, which every batch has. The first two show how many to expect."""
    shocks = [k / 32 for k in range(64)]
    sweep = three_banks({"recovery": steps(0, 1, 5 * BATCH // 64), "shock": shocks})
    run, launches = run_logged(gpu, sweep, "--precision", "mixed")
    jobs = launches.kind.value_counts()
    assert (jobs["f32"], jobs["f64"]) == (5, 3)
    on_cpu = gpu.run(sweep, "--precision", "mixed", "--backend", "cpu")
    assert run.manifest["points_redone"] == on_cpu.manifest["points_redone"] >= 5 * BATCH // 64
    assert run.results.defaults.equals(on_cpu.results.defaults)
    assert_close(run.results.total_loss, on_cpu.results.total_loss, 1e-6)


def test_a_failure_on_either_stream_ends_the_run(gpu):
    """So many details that a batch has few points. If the second stream cannot start, the first does all."""
    sweep = {"model": "accounting", "system": {"synthetic": {"banks": 2, "markets": 40000}}, "scenario": "south"}
    sweep |= {"details": "assets", "parameters": {"shock": steps(0, 0.1, 70)}}
    log = gpu.fresh("log")
    whole = gpu.run(sweep, *NO_ROWS, env={"EMULATOR_LOG": str(log)})
    calls = log.read_text().splitlines()
    second_stream = len(calls) - calls[::-1].index("cudaStreamCreateWithFlags")
    working = len(calls) - calls[::-1].index("cudaEventElapsedTime")
    for failing in range(second_stream - 3, working, (working - second_stream) // 6):
        run = gpu.run(sweep, *NO_ROWS, env={"EMULATOR_LOG": str(log), "EMULATOR_FAIL": str(failing)}, status=None)
        assert log.read_text().endswith("leaked 0\n") and "emulated error" in run.stderr
        if "a second stream could not start" in run.stderr:
            assert_same_analyses(run, whole)
        else:
            assert not (run.folder / "run.json").exists()


def test_stopped_with_two_batches_under_way_then_resumed(gpu):
    sweep, log, out = gpu.sweep(three_banks({"shock": steps(0, 2, 4 * BATCH)})), gpu.fresh("log"), gpu.fresh("out")
    command = [gpu.path, "run", sweep, "--out", out, "--no-plots", "--backend", "cuda", *NO_ROWS]
    log.touch()
    process = subprocess.Popen(command, env=gpu.env | {"EMULATOR_LAUNCHES": str(log)})
    while "tally" not in log.read_text() and process.poll() is None:
        time.sleep(0.01)
    process.send_signal(signal.SIGINT)
    assert process.wait() != 0
    assert "resuming after" in gpu.run(sweep, "--out", out, "--resume", *NO_ROWS).stderr
    assert_same_analyses(Result(out, ""), gpu.run(sweep, *NO_ROWS, "--backend", "cpu"))


CALLS = f"""
import numpy as np, pytest, stressgrid as sg
banks, scenario = sg.System.load({THREE_BANKS!r}), dict(name="first", banks=["first"])
card, cpu = (sg.Evaluator("neva", banks, scenario=scenario, valuation="furfine", backend=b) for b in ("cuda", "cpu"))
points = dict(zip(["shock", "recovery"], np.random.default_rng(1).uniform(0, [2, 1], ({BATCH + 100}, 2)).T))
with pytest.raises(Exception, match="point {BATCH + 99}: recovery"):
    card(**points | dict(recovery=np.append(points["recovery"][:-1], 2)))
assert card(**points).equals(cpu(**points))
"""


def test_a_callers_points_take_both_streams_and_may_be_refused(gpu, build):
    """The refusal comes while the first batch is under way, and the evaluator must still work afterwards."""
    log = gpu.fresh("launches")
    env = {"STRESSGRID_LIBRARY": str(build / "libstressgrid.so"), "PYTHONPATH": str(ROOT / "python")}
    subprocess.run([sys.executable, "-c", CALLS], env=gpu.env | env | {"EMULATOR_LAUNCHES": str(log)}, check=True)
    assert len({line.split()[1] for line in log.read_text().splitlines()}) == 2


def test_lists_are_made_by_many_blocks(gpu):
    """Those of the points to redo in double precision, and of the live points in global memory."""
    sweep = sweep_for("neva", RandomSystem(6, seed=1).write(gpu.fresh("system")))
    sweep["parameters"] = {
        "shock": steps(0, 0.3, 30),
        "recovery": steps(0, 1, 40),
        "volatility": 1,
        "max_iterations": 6,
    }
    flags = ["--precision", "mixed"]
    run, on_cpu = gpu.run(sweep, *flags, env={"EMULATOR_SHARED": "2048"}), gpu.run(sweep, *flags, "--backend", "cpu")
    assert 256 < run.manifest["points_redone"] < run.manifest["points"]
    assert_close(
        run.results.total_loss[run.results.status == "ok"], on_cpu.results.total_loss[run.results.status == "ok"], 1e-3
    )


@pytest.mark.parametrize("periods", [1, 3])
def test_parked_points_come_back_with_the_same_bits(gpu, periods):
    """So little memory that the ring wraps round, and in a path so much work that launches end within a tile."""
    system = RandomSystem(60, seed=21).write(gpu.fresh("system"))
    parameters = {
        "recovery": steps(0, 1, 40),
        "shock": [0, 0.1, 0.001, 0.02, 1e-6, 0.3, 1e-4],
        "volatility": 1,
        "network": "max-entropy",
    }
    sweep = {"model": "neva", "system": system, "path": ["mixed"] * periods, "parameters": parameters}
    scarce = {"EMULATOR_REPORTED_MEMORY": "2000000", "EMULATOR_MULTIPROCESSORS": "1", "EMULATOR_SHARED": "200000"}
    run, in_global = gpu.run(sweep, env=scarce), gpu.run(sweep, env={"EMULATOR_SHARED": "2048"})
    assert run.manifest["gpu"]["parked_points"] > 0 and run.bytes() == in_global.bytes()
