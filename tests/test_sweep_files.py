"""Sweep files and the command line."""

import pytest
from helpers import steps

HEAD = "model: cascade\nscenario: south\nparameters:\n"
BOMB = "a0: &a0 [x, x, x, x, x, x, x, x, x]\n" + "".join(
    f"a{k}: &a{k} [{', '.join([f'*a{k - 1}'] * 9)}]\n" for k in range(1, 12)
)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (HEAD + "  shok: 0.1\n", [":4:", "'shok'", "'shock'"]),
        ("model: cascade\nsenario: south\n", [":2:", "'scenario'"]),
        ("model: casade\n", [":1:", "'cascade'"]),
        (
            HEAD + "  shock: 0.1\n  price_floor: 1\n  buffer: 2\n",
            [":5:", "at least 0 and below 1", ":6:", "above 0 and at most 1"],
        ),
        (HEAD + "  recovery: 0.5\n", [":4:", "does not use"]),
        (HEAD + "  depth: 1\n  impact_bps: 440\n", ["not both"]),
        (HEAD + "  shock: 0.1\n  impact_bps: [440, 5000]\n", [":5:", "does not allow"]),
        (HEAD + "  shock: 1.1\n", ["more than all of it", "south"]),
        (HEAD + "  shock: 0,1\n", [":4:", "decimals with a point"]),
        (HEAD + "  shock: .nan\n", ["must be a number"]),
        (HEAD + "  shock: {from: 0, to: 1, step: 5}\n", ["'steps'"]),
        (HEAD + "  depth: {from: 1, to: 2, steps: 0}\n", ["steps must be a whole number"]),
        (HEAD + "  shock: {from: 0, to: 1, steps: 5, scale: log}\n", ["above 0"]),
        (HEAD + "  shock: []\n", ["no values"]),
        (HEAD + "  shock: 0.1\n  shock: 0.2\n", [":5:", "twice"]),
        (HEAD + "  max_rounds: 2.5\n", ["whole number"]),
        (HEAD + "  impact: liner\n", ["'linear'"]),
        (HEAD + "\tshock: 0.1\n", [":4:", "tabs"]),
        (HEAD + "  shock: {distribution: beta, mean: 0.1, sd: 0.01}\n", ["draws"]),
        (
            HEAD
            + "".join(f"  {name}: {{from: 0.1, to: 0.9, steps: 100000}}\n" for name in ("shock", "depth", "buffer")),
            ["1e+15 points"],
        ),
        (HEAD + "plots: [{output: r3}]\n", [":4:", "'r2'"]),
        (HEAD + "plots: [{output: r2, name: ../escape}]\n", ["only letters"]),
        ("model: neva\nscenario: soth\n", [":2:", "'south'"]),
        ("model: neva\nscenario: {name: x, countries: [XY]}\n", ["no country 'XY'"]),
        ("model: neva\n", ["needs a scenario"]),
        ("model: bail-in\n", ["needs the parameter shock"]),
        ("model: neva\nsystem: nowhere\n", [":2:", "no system folder"]),
        ("model: neva\nformat_version: 2\n", ["newer stressgrid"]),
        (BOMB, ["limit"]),
        ("model: " + "[" * 5000, ["nested deeper"]),
    ],
    ids=lambda value: value[0] if isinstance(value, list) else "",
)
def test_refusals(sg, text, words):
    message = sg.refusal(text)
    assert all(word in message for word in words), message


def test_order_of_rows_and_ends_of_axes(sg):
    parameters = {
        "depth": steps(0.1, 10, 3, scale="log"),
        "impact": ["linear", "exponential"],
        "buffer": 0.9,
        "shock": steps(0, 0.7, 8),
    }
    results = sg.run({"model": "cascade", "scenario": ["south", "east"], "parameters": parameters}).results
    expected = [
        (scenario, depth, impact, k / 10)
        for scenario in ("south", "east")
        for depth in (0.1, 1, 10)
        for impact in ("linear", "exponential")
        for k in range(8)
    ]
    assert list(results[["scenario", "depth", "impact", "shock"]].itertuples(index=False, name=None)) == expected
    assert "buffer" not in results and results.columns[-1] == "status"


def test_set_replaces_and_adds(sg):
    run = sg.run(
        HEAD + "  shock: [0.1, 0.2]\n",
        "--set",
        "shock=5%",
        "--set",
        "depth={from: 1, to: 2, steps: 3}",
        "--set",
        "scenario=east",
    )
    assert list(run.results.depth) == [1, 1.5, 2] and run.manifest["parameters"]["shock"] == 0.05
    assert "--set shok=1" in sg.refusal(HEAD, "--set", "shok=1")


def test_no_is_norway(sg):
    losses = sg.run(
        "model: neva\nscenario:\n- {name: NO, countries: [NO]}\n- {each: country, countries: [SE, DK]}\n"
    ).results
    assert list(losses.scenario) == ["NO", "SE", "DK"] and (losses.initial_loss > 0).all()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_sweep_in_any_encoding(sg, encoding):
    path = sg.folder / "saved.yaml"
    path.write_bytes("# Änderung\r\nmodel: neva\r\nscenario: {name: España, countries: ES}\r\n".encode(encoding))
    assert list(sg.run(path).results.scenario) == ["España"]


def test_usage(sg):
    assert sg("--version").stdout.startswith("stressgrid 0.")
    assert "frontier" in sg("--help").stdout and "--resume" in sg("run", "--help").stdout
    assert "'verify'" in sg("verfy", status=2).stderr
    assert "'--threads'" in sg("run", "x", "--thread", 2, status=2).stderr
    assert "whole number" in sg("run", "x", "--threads", 0, status=2).stderr
    assert "no such sweep" in sg("run", "x", status=2).stderr
    assert "pecking_randomness" in sg("models").stdout
    assert sg("sweeps", "four-axis").stdout.startswith("# Fire sales")
