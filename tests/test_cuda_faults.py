"""What only an emulated device can show: failures, scarce memory, and that the harness itself bites."""

import json
import shutil
import subprocess
from pathlib import Path

import pytest
from helpers import RandomSystem, assert_close, steps


@pytest.fixture
def sweep(gpu):
    system = RandomSystem(6, seed=1, markets=3).write(gpu.fresh("system"))
    return gpu.sweep(
        {
            "model": "coupled",
            "system": system,
            "scenario": "mixed",
            "parameters": {"shock": [0.001, 0.5], "volatility": 0},
        }
    )


def calls_made(gpu, sweep, *flags, **env):
    log = gpu.fresh("log")
    done = gpu(
        "run",
        sweep,
        "--out",
        gpu.fresh("out"),
        "--no-plots",
        "--backend",
        "cuda",
        *flags,
        status=None,
        env=env | {"EMULATOR_LOG": str(log)},
    )
    *calls, leaked = log.read_text().splitlines()
    assert leaked == "leaked 0", done.stderr
    return done, calls


@pytest.mark.parametrize("path", ["fused", "cublas"])
def test_a_failure_at_each_call(gpu, sweep, path):
    calls = calls_made(gpu, sweep, "--gpu-path", path)[1]
    libraries = {"cusolverDnDsyevd", "cublasDsyrk_v2", "cublasDgemm_v2"}
    assert "cudaLaunchKernel" in calls and libraries & set(calls) == (libraries if path == "cublas" else set())
    chosen = [k for k, call in enumerate(calls) if not gpu.sanitized or calls.index(call) == k]
    done_without = ("cublasCreate_v2", "cusolverDnCreate")
    for k in chosen:
        done = calls_made(gpu, sweep, "--gpu-path", path, EMULATOR_FAIL=str(k + 1))[0]
        cleaning_up = k > max(at for at, call in enumerate(calls) if call == "cudaEventElapsedTime")
        assert done.returncode == (0 if cleaning_up or calls[k] in done_without else 1), (k, calls[k], done.stderr)
        assert f"{calls[k].removesuffix('_v2')} failed" in done.stderr, (k, done.stderr)


def test_one_refused_allocation_is_no_failure(gpu, sweep):
    calls = calls_made(gpu, sweep)[1]
    for k in [k for k, call in enumerate(calls) if call == "cudaMalloc"]:
        done = calls_made(gpu, sweep, EMULATOR_FAIL=str(k + 1), EMULATOR_FAIL_WITH="2")[0]
        assert done.returncode == 0, done.stderr


SCARCE = {"EMULATOR_MEMORY": "400000"}


@pytest.mark.parametrize("claimed", ["400000", "900000000"])
@pytest.mark.parametrize("path", ["fused", "cublas"])
def test_scarce_memory_means_several_chunks(gpu, sweep, claimed, path):
    """The words list each job's points, the frontier solves for values, and the cascades are upstream."""
    flags = [
        "--set",
        "shock=[0, 0.3]",
        "--set",
        "depth={from: 0.1, to: 3, steps: 300}",
        "--set",
        "seniority=[equal, external-first]",
    ]
    flags += ["--solve", "shock", "--until", "fire_sale_loss>=20"] * (not gpu.sanitized)
    command = "run" if gpu.sanitized else "frontier"
    scarce = gpu.run(
        sweep, *flags, "--gpu-path", path, command=command, env=SCARCE | {"EMULATOR_REPORTED_MEMORY": claimed}
    )
    roomy = gpu.run(sweep, *flags, "--backend", "cpu", command=command)
    assert_close(scarce.results.total_loss, roomy.results.total_loss)
    if command == "frontier":
        assert roomy.frontier.shock.nunique() > 100
        assert_close(scarce.frontier.shock, roomy.frontier.shock, 1e-5)


def test_a_card_too_busy_for_its_libraries(gpu):
    sweep = {
        "model": "coupled",
        "system": {"synthetic": {"banks": 260, "markets": 4}},
        "scenario": "south",
        "parameters": {"shock": 0.01, "network": "max-entropy"},
    }
    run = gpu.run(sweep, env={"EMULATOR_NO_LIBRARIES": "1"})
    assert "cuBLAS could not start" in run.stderr and "found on the CPU" in run.stderr
    assert run.manifest["backend"] == "cuda" and run.manifest["cpu_check"]["passed"]


def test_a_card_without_its_libraries(gpu):
    """A broken file of each name stands before them on the loader's path."""
    for link in Path(gpu.env["LD_LIBRARY_PATH"].split(":")[0]).glob("libcu*"):
        (gpu.folder / link.name).write_text("")
    sweep = {"model": "coupled", "system": {"synthetic": {"banks": 260, "markets": 4}}, "scenario": "south"}
    sweep["parameters"] = {"shock": 0.01, "network": "max-entropy"}
    env = {"LD_LIBRARY_PATH": f"{gpu.folder}:{gpu.env['LD_LIBRARY_PATH']}"}
    run = gpu.run(sweep, env=env)
    assert "fused kernel does its work" in run.stderr and "found on the CPU" in run.stderr
    assert "stressgrid[cuda]" in run.stderr and run.manifest["cpu_check"]["passed"]
    assert "libcu" not in gpu.run(sweep | {"system": {"synthetic": {"banks": 9}}}, env=env).stderr
    assert "could not be loaded" in gpu.run(sweep, "--gpu-path", "cublas", env=env, status=1).stderr


def test_auto_tries_each_card(gpu, sweep):
    said = gpu("verify", sweep, env={"EMULATOR_DEVICES": "2", "EMULATOR_BUSY": "1"}).stderr
    assert "(device 1)" in said and "passed over" in said
    said = gpu("verify", sweep, env={"EMULATOR_DEVICES": "2", "EMULATOR_BUSY": "3"}).stderr
    assert "back end: cpu" in said and "out of memory" in said


def test_auto_weighs_size_and_precision(gpu):
    """The card is busy, so that `auto` says whether it would have taken it. A limit of one iteration keeps this short."""
    if gpu.sanitized:
        pytest.skip("too slow under the sanitizers")
    parameters = {"shock": steps(0, 0.01, 1000), "recovery": steps(0, 1, 500), "max_iterations": 1}
    sweep = {"model": "neva", "system": {"synthetic": {"banks": 150}}, "scenario": "south", "parameters": parameters}
    env = {"EMULATOR_BUSY": "1", "EMULATOR_MULTIPROCESSORS": "16"}
    flags = ["--backend", "auto", "--threads", 1, "--format", "none", "--precision"]
    assert "unlikely to be quicker here in double precision" in gpu.run(sweep, *flags, "f64", env=env).stderr
    assert "out of memory" in gpu.run(sweep, *flags, "f32", env=env).stderr


@pytest.mark.parametrize(("devices", "used"), [("all", 3), ("0,2", 2)])
def test_several_cards_give_the_same_bytes(gpu, sweep, devices, used):
    grid = ["--set", "shock={from: 0, to: 0.3, steps: 90}"]
    run = gpu.run(sweep, *grid, "--device", devices, env={"EMULATOR_DEVICES": "3"})
    assert run.manifest["device"].count("(device") == used and run.bytes() == gpu.run(sweep, *grid).bytes()


def test_batches_overlap_with_writing(gpu):
    sweep = {
        "model": "accounting",
        "system": {"synthetic": {"banks": 2, "markets": 40000}},
        "scenario": "south",
        "details": "assets",
        "parameters": {"shock": steps(0, 0.1, 33)},
    }
    assert_close(gpu.run(sweep).results.sold, gpu.run(sweep, "--backend", "cpu").results.sold)


@pytest.mark.parametrize(
    ("setting", "reason"),
    [
        ({"EMULATOR_DRIVER": "0"}, "no NVIDIA driver"),
        ({"EMULATOR_DRIVER": "11040"}, "driver is too old: it supports CUDA 11.4, and this build needs"),
        ({"EMULATOR_DEVICES": "0"}, "finds no GPU"),
        ({"EMULATOR_CAPABILITY": "61"}, "not supported: it has compute capability 6.1"),
        ({"EMULATOR_NO_IMAGE": "209"}, "no code for compute capability 8.6"),
        ({"EMULATOR_NO_IMAGE": "222"}, "update the driver"),
    ],
)
def test_no_usable_gpu(gpu, sweep, setting, reason):
    assert reason in gpu.run(sweep, status=1, env=setting).stderr
    said = gpu("verify", sweep, env=setting).stderr
    assert "back end: cpu" in said and (
        "because" not in said if reason in ("no NVIDIA driver", "finds no GPU") else reason in said
    )


def test_choice_of_device(gpu, sweep):
    two = {"EMULATOR_DEVICES": "2"}
    assert "cuda device 1" in gpu("devices", env=two).stdout
    assert "(device 1)" in gpu.run(sweep, "--device", 1, env=two).manifest["device"]
    assert "there is no device 2" in gpu.run(sweep, "--device", 2, env=two, status=1).stderr


def test_wrong_results_fail_loudly(gpu):
    sweep, spoilt = (
        {"model": "accounting", "scenario": "south", "parameters": {"shock": steps(0.1, 0.2, 40)}},
        {"EMULATOR_CORRUPT": "1"},
    )
    for precision in ["f64", "f32"]:
        run = gpu.run(sweep, "--precision", precision, status=1, env=spoilt)
        assert (
            "DISAGREES" in run.stderr
            and not run.manifest["cpu_check"]["passed"]
            and not (run.folder / "results.csv").exists()
        )
    gpu.verify(sweep, status=1, env=spoilt)
    assert "not timed" in gpu("bench", gpu.sweep(sweep), "--repeats", 1, status=1, env=spoilt).stdout


def test_bench_survives_a_crash(gpu, sweep):
    done = gpu("bench", sweep, "--repeats", 1, "--json", status=1, env={"EMULATOR_CRASH": "1"})
    rows = [row for row in json.loads(done.stdout)["results"] if row["backend"] != "cpu"]
    assert [row["verified"] for row in rows] == [True, True, False, False, False, False, True]
    assert all("crashed" in row["error"] for row in rows[2:6])


@pytest.mark.parametrize(
    ("mutant", "path"),
    [
        ("no_barrier", "fused"),
        ("swapped_transpose", "cublas"),
        ("no_synchronisation", "fused"),
        ("wrong_stream", "cublas"),
        ("wrong_offset", "cublas"),
        ("wrong_ring", "fused"),
    ],
)
def test_the_harness_bites(gpu, build, mutant, path):
    if gpu.sanitized:
        pytest.skip("the faulty modules are built without sanitizers only")
    sweep = gpu.sweep(
        {
            "model": "cascade",
            "system": RandomSystem(20, seed=1, markets=20).write(gpu.fresh("system")),
            "scenario": "mixed",
            "parameters": {
                "shock": steps(0.02, 0.1, 2 if mutant in ("no_barrier", "swapped_transpose", "wrong_stream") else 200)
            },
        }
    )
    assert "passed" in gpu.verify(sweep, "--gpu-path", path, env=SCARCE)
    faulty = SCARCE | {"LD_LIBRARY_PATH": gpu.env["LD_LIBRARY_PATH"].replace("emulator/device", f"emulator/{mutant}")}
    assert "Emulated" in gpu("devices", env=faulty).stdout
    assert (
        gpu("verify", sweep, "--backend", "cuda", "--gpu-path", path, status=None, env=faulty, timeout=200).returncode
        == 1
    )


def test_the_command_needs_no_cuda(gpu, build, sweep):
    assert "libcu" not in subprocess.run(["ldd", gpu.path], capture_output=True, text=True, check=True).stdout.replace(
        "libcurl", ""
    )
    gpu.path = shutil.copy(gpu.path, gpu.folder)
    only_a_driver = {"LD_LIBRARY_PATH": str(build / "tests/emulator/driver")}
    assert "built without CUDA" in gpu("verify", sweep, env=only_a_driver).stderr
