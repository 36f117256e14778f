"""The CUDA kernels on a second executor: Oclgrind, with its race detector. CI runs those that are not `thorough`."""

import pytest
from helpers import ROOT, RandomSystem, cache_entry, sweep_for
from oclgrind.translate import compile_kernels

PROGRAMS = {
    "proportional": ("cascade", {}),
    "optimal": ("optimal", {}),
    "neva": ("neva", {}),
    "joint_proportional": ("joint", {}),
    "joint_optimal": ("joint", {"liquidation": "optimal"}),
    "debtrank": ("debtrank", {}),
    "equilibrium": ("equilibrium", {}),
    "accounting": ("accounting", {}),
    "bail_in": ("bail-in", {}),
    "liquidity": ("liquidity", {"run": 0.5, "rate_shift": 0.012, "advance_rate": 0.3}),
}
WAYS = {"shared": ([], {}), "global": ([], {"EMULATOR_SHARED": "2048"}), "cublas": (["--gpu-path", "cublas"], {})}


@pytest.fixture
def verify(gpu, build):
    if not (build / "tests/emulator/oclgrind").is_dir():
        pytest.skip("Oclgrind is not installed")
    gpu.env["LD_LIBRARY_PATH"] = gpu.env["LD_LIBRARY_PATH"].replace("emulator/device", "emulator/oclgrind")
    gpu.env |= {
        "OCLGRIND_KERNELS": str(gpu.folder),
        "OCLGRIND_DATA_RACES": "1",
        "OCLGRIND_MAX_ERRORS": "3",
        "OCLGRIND_LOCAL_MEM_SIZE": "131072",
    }
    # MPI may load the system's own OpenCL library first.
    gpu.env["LD_PRELOAD"] = cache_entry(build, "OCLGRIND_RUNTIME")
    # Four blocks then take 64 points, and refill their lanes from any more.
    gpu.env["EMULATOR_MULTIPROCESSORS"] = "1"

    def verified(program, precision, way, points=19, banks=19, markets=7, **planted):
        """Returns what Oclgrind had to say, and the outcome."""
        compile_kernels(build, program, precision, gpu.folder / f"{program}_{precision}.bc", **planted)
        model, more = PROGRAMS[program]
        sweep = sweep_for(model, RandomSystem(banks, seed=3, markets=markets).write(gpu.fresh("system")), details=True)
        firsts = {name: values[0] for name, values in sweep["parameters"].items() if isinstance(values, list)}
        shocks = [0.3 * (k / points) ** 2 for k in range(points)]
        sweep |= {"parameters": sweep["parameters"] | firsts | more | {"shock": shocks}}
        sweep |= {"draws": 1} if "draws" in sweep else {"scenario": "mixed"}
        flags, env = WAYS[way]
        done = gpu(
            "verify",
            gpu.sweep(sweep),
            "--backend",
            "cuda",
            "--precision",
            precision,
            "--quiet",
            *flags,
            env=env,
            status=None,
        )
        return "\n".join(line for line in done.stderr.splitlines() if not line.startswith("warning: ")), done.returncode

    return verified


def test_every_program_is_listed():
    headers = [path for path in ROOT.glob("kernels/*/*.h") if not path.stem.endswith("_cpu")]
    assert set(PROGRAMS) == {path.stem for path in headers if "\n#define PROGRAM_PRODUCTS" in path.read_text()}


@pytest.mark.parametrize(("program", "precision", "points"), [("proportional", "f64", 19), ("neva", "f32", 70)])
def test_no_race(verify, program, precision, points):
    assert verify(program, precision, "shared", points) == ("", 0)


def test_a_missing_barrier_is_a_race(verify):
    said, _ = verify("proportional", "f64", "shared", fault="FAULT_NO_BARRIER")
    assert "data race at local memory" in said


@pytest.mark.parametrize(("way", "precision"), [("shared", "f32"), ("global", "f64"), ("cublas", "f64")])
@pytest.mark.parametrize("program", PROGRAMS)
def test_thorough(verify, program, way, precision):
    assert verify(program, precision, way) == ("", 0)
