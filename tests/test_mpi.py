"""Several processes on this machine."""

import subprocess

import pytest
from helpers import Result, steps

MPIRUN = [
    "mpirun",
    "--allow-run-as-root",
    "--oversubscribe",
    "--bind-to",
    "none",
    "--mca",
    "pml",
    "ob1",
    "--mca",
    "btl",
    "self,tcp",
    "--mca",
    "btl_tcp_if_include",
    "lo",
    "--mca",
    "oob_tcp_if_include",
    "lo",
]
SWEEP = {
    "model": "coupled",
    "scenario": ["south", "east"],
    "draws": 7,
    "details": "fit",
    "parameters": {
        "shock": steps(0, 0.2, 43),
        "impact": ["linear", "exponential"],
        "depth": [0.5, 1, 2],
        "recovery": {"distribution": "beta", "mean": 0.5, "sd": 0.2},
    },
}


@pytest.fixture(autouse=True)
def built_with_mpi(build):
    if "STRESSGRID_MPI:BOOL=ON" not in (build / "CMakeCache.txt").read_text():
        pytest.skip("built without MPI")


def together(sg, ranks, sweep, *flags):
    out = sg.fresh("out")
    done = subprocess.run(
        [
            *MPIRUN,
            "-n",
            str(ranks),
            sg.path,
            "run",
            sg.sweep(sweep),
            "--out",
            out,
            "--no-plots",
            "--threads",
            "1",
            *flags,
        ],
        env=sg.env,
        capture_output=True,
        text=True,
        timeout=120,
    )
    return done.returncode, Result(out, done.stderr)


@pytest.mark.parametrize(
    "sweep", [SWEEP, {"model": "neva", "scenario": "south", "details": "banks"}], ids=["grid", "one-point"]
)
@pytest.mark.parametrize("ranks", [2, 3])
def test_same_files_as_one_process(sg, ranks, sweep):
    status, run = together(sg, ranks, sweep, "--backend", "cpu")
    alone = sg.run(sweep)
    assert status == 0 and run.manifest["processes"] == ranks
    for name in alone.manifest["files"]:
        assert run.bytes(name) == alone.bytes(name)


def test_bad_input_is_reported_once(sg):
    status, run = together(sg, 3, SWEEP, "--set", "shok=1")
    assert status == 2 and run.stderr.count("unknown parameter") == 1


def test_a_gpu_per_rank(gpu):
    gpu.env["EMULATOR_DEVICES"] = "2"
    sweep = {"model": "accounting", "scenario": "south", "parameters": {"shock": steps(0, 0.2, 50)}}
    status, run = together(gpu, 2, sweep)
    assert status == 0 and run.manifest["gpu"]["fused_points"] == 25 and run.bytes() == gpu.run(sweep).bytes()
