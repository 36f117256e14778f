"""Points from a table, and systems as an axis."""

import pandas as pd
import pytest
from helpers import MODELS, RandomSystem, sweep_for

NEVA = {"model": "neva", "scenario": "south"}


def shuffled_points_match(program, model, *flags):
    sweep = sweep_for(model, RandomSystem(13, seed=2).write(program.fresh("system")))
    sweep.pop("draws", None)
    grid = program.run(sweep, *flags)
    header, *lines = grid.bytes().decode().splitlines()
    axes = grid.manifest["axes"]
    shuffled = pd.Series(lines).sample(frac=1, random_state=1).tolist()
    (program.folder / "design.csv").write_text(
        "".join(",".join(line.split(",")[: len(axes)]) + "\n" for line in [header, *shuffled])
    )
    constants = {name: value for name, value in sweep["parameters"].items() if name not in axes}
    listed = program.run(sweep | {"parameters": constants, "points": "design.csv"}, *flags)
    assert list(listed.results.point) == list(range(len(lines)))
    rows = pd.read_csv(listed.folder / "results.csv", dtype=str, keep_default_na=False)[header.split(",")]
    assert [",".join(row) for row in rows.to_numpy()] == shuffled


@pytest.mark.parametrize("backend", ["cpu", "reference"])
@pytest.mark.parametrize("model", MODELS)
def test_shuffled_points_give_the_grids_rows_to_the_bit(sg, model, backend):
    shuffled_points_match(sg, model, "--backend", backend)


@pytest.mark.parametrize("precision", ["f64", "mixed"])
@pytest.mark.parametrize("model", ["cascade", "neva", "coupled", "equilibrium"])
def test_ordering_draws_and_weights_changes_no_bit(sg, model, precision):
    scenario = {"name": "mix", "random": ["south", "east"], "mean": 0.1, "correlation": 0.3, "asset_correlation": 0.2}
    sweep = {"model": model, "scenario": scenario, "draws": 700}
    sweep["parameters"] = {"shock": {"distribution": "uniform", "from": 0, "to": 0.6}}
    on, off = (
        sg.run(sweep, "--precision", precision, env={"STRESSGRID_DISABLE": name}) for name in ("", "morton-order")
    )
    assert on.manifest["fast_paths"]["morton-order"] > 0 and on.bytes() == off.bytes()


def test_rows_are_one_axis_among_others(sg):
    (sg.folder / "design.csv").write_text("shock;valuation;Remarks\n0,1;merton;base\n0,05;furfine;\n0,2;merton;\n")
    run = sg.run(
        NEVA | {"scenario": ["south", "east"], "points": "design.csv", "parameters": {"recovery": [0, 1]}}, plots=True
    )
    assert list(run.results.point) == [0, 0, 1, 1, 2, 2] * 2 and list(run.results.shock[:6:2]) == [0.1, 0.05, 0.2]
    assert (run.folder / "figures/total_loss-shock.png").exists()
    assert "warning" not in sg("plot", run.folder).stderr


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("shock,recovery\n0.1,0\n0.1,1.5\n", "design.csv:3: recovery is 1.5"),
        ("shock,recovry\n0.1,0\n", "'recovery'"),
        ("shock,valuation\n0.1,mertn\n", "design.csv:2"),
        ("scenario,shock\nsouth,0.1\nsuoth,0.1\n", "design.csv:3"),
        ("shock\n", "design.csv"),
    ],
)
def test_bad_points(sg, text, message):
    (sg.folder / "design.csv").write_text(text)
    assert message in sg.refusal(NEVA | {"points": "design.csv"})


def test_systems_are_an_axis(sg):
    folders = [RandomSystem(banks, seed=banks).write(sg.folder / f"of{banks}") for banks in (5, 9)]
    sweep = {
        "model": "coupled",
        "scenario": ["credit", "mixed"],
        "details": "banks",
        "parameters": {"shock": [0.05, 0.2]},
    }
    both = sg.run(sweep | {"system": folders}, plots=True)
    assert list(both.results.columns[:2]) == ["system", "scenario"]
    assert sg.run(sweep, "--system", folders[0], "--system", folders[1]).bytes() == both.bytes()
    for folder in folders:
        alone = sg.run(sweep, "--system", folder)
        for name in ("results", "banks"):
            rows = getattr(both, name).query("system == @folder.name").drop(columns="system").reset_index(drop=True)
            pd.testing.assert_frame_equal(rows, getattr(alone, name), check_exact=True, check_dtype=False)
    assert "given twice" in sg.refusal(sweep, "--system", folders[0], "--system", folders[0])
