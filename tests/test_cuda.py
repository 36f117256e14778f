"""The CUDA back end: on the emulated device, and under --device real on a card."""

import json

import pytest
from helpers import CAPITAL_SWEEPS, MODELS, RandomSystem, assert_close, capital_sweep, check_cases, steps, sweep_for
from odd_systems import odd_sweep
from test_evaluator import GRID, small_files
from test_peers import OPTIONS, sweep_with
from test_points import shuffled_points_match

PATHS = pytest.mark.parametrize("path", ["fused", "cublas"])


def small_system(gpu, banks=21):
    return RandomSystem(banks, seed=banks).write(gpu.fresh("system"))


@PATHS
def test_shared_cases(gpu, shared, path):
    check_cases(
        gpu,
        shared,
        *(["cascade", "neva", "coupled"] if gpu.sanitized else []),
        "--",
        "--backend",
        "cuda",
        "--gpu-path",
        path,
    )


@PATHS
@pytest.mark.parametrize("model", MODELS)
def test_agrees_with_the_reference(gpu, model, path):
    sweep = sweep_for(model, small_system(gpu), details=True)
    sample = ["--sample", 37] * (gpu.sanitized or path == "cublas")
    assert "passed" in gpu.verify(sweep, "--gpu-path", path, *sample, env={"EMULATOR_SEED": str(len(model))})
    assert "passed" in gpu.verify(sweep | {"details": []}, "--gpu-path", path, "--precision", "f32", "--sample", 37)


@pytest.mark.parametrize("model", MODELS)
def test_an_odd_system_agrees_with_the_reference(gpu, model):
    if gpu.sanitized:
        pytest.skip("too slow under the sanitizers")
    assert "passed" in gpu.verify(odd_sweep(model, 1, gpu.fresh("system"), banks=9))


def test_bail_in_over_several_bands_of_markets(gpu):
    system = RandomSystem(5, seed=5, markets=131).write(gpu.fresh("system"))
    assert "passed" in gpu.verify(sweep_for("bail-in", system, details=True), "--sample", 16)


@pytest.mark.parametrize("cases", ["cases-extended", "cases-capital", "cases-liquidity"])
def test_further_cases(gpu, shared, cases):
    if gpu.sanitized:
        pytest.skip("too slow under the sanitizers")
    check_cases(gpu, shared, *sorted((shared / cases).glob("*/")), "--", "--backend", "cuda")


@pytest.mark.parametrize("name", OPTIONS)
def test_options_agree_with_the_reference(gpu, name):
    assert "passed" in gpu.verify(sweep_with(gpu, name), "--precision", "mixed" if len(name) % 2 else "f64")


@PATHS
@pytest.mark.parametrize("name", CAPITAL_SWEEPS)
def test_accounts_policies_and_paths_agree_with_the_reference(gpu, name, path):
    precision = "mixed" if path == "cublas" else "f64"
    sweep = capital_sweep(gpu, name)
    sweep["parameters"] |= {"shock": [0.01, 0.1], "hurdle": 0.1}
    assert "passed" in gpu.verify(sweep, "--gpu-path", path, "--precision", precision)


def test_a_hurdle_is_reduced_on_the_card(gpu):
    sweep = sweep_for("neva", small_system(gpu, 7))
    fetched, reduced = (gpu.run(sweep, "--set", "hurdle=0.1", "--format", form) for form in ("csv", "none"))
    assert reduced.bytes("sensitivity.csv") == fetched.bytes("sensitivity.csv") and "below_hurdle" in set(
        reduced.sensitivity.output
    )


def test_shuffled_points(gpu):
    shuffled_points_match(gpu, "coupled")


def test_reducers_run_on_the_card(gpu):
    sweep = GRID | {
        "parameters": GRID["parameters"] | {"shock": steps(0, 0.3, 7 if gpu.sanitized else 31)},
        "plots": {"output": "defaults"},
    }
    fetched, reduced = gpu.run(sweep), gpu.run(sweep, "--format", "none")
    assert small_files(reduced.folder) == small_files(fetched.folder) != {}
    assert reduced.manifest["findings"] == fetched.manifest["findings"] and reduced.manifest["cpu_check"]["passed"]


@pytest.mark.parametrize("banks", [1, 2, 130, 400])
def test_state_of_any_size(gpu, banks):
    """In shared memory and in global memory."""
    assert "passed" in gpu.verify(sweep_for("coupled", small_system(gpu, banks)), "--sample", 19)


@PATHS
def test_a_slow_point_outlasts_a_launch(gpu, path):
    (gpu.folder / "banks.csv").write_text("bank,equity\nA,10\nB,10\n")
    (gpu.folder / "assets.csv").write_text("asset,marketable\nx,0\n")
    (gpu.folder / "holdings.csv").write_text("bank,x\nA,100\nB,100\n")
    (gpu.folder / "interbank.csv").write_text("lender,borrower,amount\nA,B,9\nB,A,9\n")
    sweep = {
        "model": "neva",
        "system": ".",
        "scenario": {"each": "asset"},
        "parameters": {"shock": 0.001, "volatility": steps(0, 1, 41)},
    }
    assert_close(gpu.run(sweep, "--gpu-path", path).results.total_loss.iloc[[0, -1]], [0.2, 2], 1e-7)


def test_the_rule_that_picks_a_path(gpu):
    sweep = {
        "model": "neva",
        "system": {"synthetic": {"banks": 260}},
        "scenario": "south",
        "parameters": {"shock": 0.01, "network": ["given", "max-entropy"], "recovery": [0, 0.5, 1]},
    }
    counts = gpu.run(sweep).manifest["gpu"]
    assert (counts["fused_points"], counts["cublas_points"]) == (3, 3)


def test_draws_match_the_cpu(gpu):
    laws = {
        "depth": {"distribution": "gamma", "mean": 1, "sd": 0.01},
        "recovery": {"distribution": "beta", "mean": 0.001, "sd": 0.005},
    }
    sweep = {
        "model": "coupled",
        "system": small_system(gpu),
        "scenario": "mixed",
        "draws": 70,
        "parameters": {"shock": 0.05} | laws,
    }
    device, host = gpu.run(sweep).results, gpu.run(sweep, "--backend", "cpu").results
    assert_close((device.recovery / host.recovery), [1] * 70, 1e-10)
    assert_close(device.total_loss, host.total_loss, 1e-7)


def test_every_index_and_a_frontier(gpu):
    sweep = {
        "model": "cascade",
        "system": small_system(gpu),
        "scenario": "credit",
        "parameters": {"regressor": ["eri", "ici", "nominal", "cosine"], "shock": [0, 0.2]},
    }
    device, host = (
        gpu.run(sweep, "--backend", backend, "--solve", "shock", "--until", "defaults>=1", command="frontier")
        for backend in ("cuda", "cpu")
    )
    assert_close(device.results.slope, host.results.slope)
    assert_close(device.frontier.shock, host.frontier.shock, 1e-5)


def test_auto_leaves_a_small_job_to_the_cpu(gpu):
    sweep = gpu.sweep(sweep_for("accounting", small_system(gpu)))
    assert "because a GPU is present" in gpu("verify", sweep, "--backend", "auto", "--sample", 16).stderr
    small = gpu.run(sweep, "--backend", "auto")
    assert small.manifest["backend"] == "cpu" and "GPU" not in small.stderr
    run = gpu.run(sweep, "--backend", "auto", "--device", "all")
    assert run.manifest["cpu_check"]["passed"] and run.manifest["cpu_check"]["points"] == 32


def test_bench_leaves_a_file_and_a_page(gpu):
    gpu("bench", gpu.sweep(sweep_for("accounting", small_system(gpu))), "--repeats", 1)
    record = json.loads((gpu.folder / "results/bench.json").read_text())
    rows = [row for row in record["results"] if row["backend"] == "cuda"]
    assert [(row["precision"], row["path"]) for row in rows] == [
        (precision, path) for precision in ("f64", "f32", "mixed") for path in ("fused", "cublas")
    ]
    assert (
        all(row["check"]["compared"] > 0 < row["speed_up"] for row in rows)
        and record["cards"][0]["peak_multiply_adds_f32"] > 0
    )
    assert all(row["sums_agree"] for row in rows)
    assert_close([row["share_kernels"] + row["share_copies"] + row["share_host"] for row in rows], [1] * 6, 1e-9)
    assert (gpu.folder / "results/bench.html").read_text().count("<i class=share_kernels style") == 6
