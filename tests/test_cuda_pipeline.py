"""What the emulated device counts of a large grid: the threads of each launch, and the bytes that move."""

from collections import defaultdict

import pytest
from helpers import ROOT, RandomSystem, assert_close, steps, sweep_for
from test_evaluator import small_files

MULTIPROCESSORS, LANES_EACH = 8, 128
SHAPES = {
    "cube": {"shock": steps(0, 0.5, 64), "recovery": steps(0, 1, 64), "volatility": steps(0, 1, 64)},
    "square": {"shock": steps(0, 0.5, 512), "recovery": steps(0, 1, 512)},
    "narrow": {"volatility": [0.2, 0.9, 0.5], "shock": steps(0, 0.5, 44000), "recovery": [0.2, 0.4]},
}


def three_banks(parameters):
    return {
        "model": "neva",
        "system": str(ROOT / "docs/worked/three-banks"),
        "scenario": {"name": "everyone", "banks": "all"},
        "parameters": parameters | {"valuation": "furfine"},
    }


@pytest.mark.parametrize(("shape", "cards"), [("cube", 1), ("square", 1), ("narrow", 2)])
def test_a_grid_has_no_serial_step(gpu, shape, cards):
    """In `furfine` no rounding differs between back ends, so the CPU's sums must be the same bytes."""
    log = gpu.fresh("launches")
    env = {"EMULATOR_LAUNCHES": str(log), "EMULATOR_MULTIPROCESSORS": str(MULTIPROCESSORS)}
    flags = ["--format", "none", "--device", "all"]
    run = gpu.run(three_banks(SHAPES[shape]), *flags, env=env | {"EMULATOR_DEVICES": str(cards)})
    on_cpu = gpu.run(three_banks(SHAPES[shape]), "--format", "none", "--backend", "cpu")
    assert small_files(run.folder) == small_files(on_cpu.folder) != {}
    assert run.manifest["findings"] == on_cpu.manifest["findings"]
    widest = defaultdict(int)
    for kernel, threads in map(str.split, log.read_text().splitlines()):
        widest[kernel] = max(widest[kernel], int(threads))
    assert len(widest) >= 4 and min(widest.values()) >= MULTIPROCESSORS * LANES_EACH
    counts = run.manifest["gpu"]
    assert counts["parked_points"] < run.manifest["points"] / 10
    # The figures' points are named to the card. They are most of a grid this small, but do not grow with it.
    pictured = int.from_bytes(run.bytes("slices.bin")[8:16], "little")
    assert shape == "narrow" or 0 < counts["bytes_sent"] - 4 * pictured < run.manifest["points"]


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
