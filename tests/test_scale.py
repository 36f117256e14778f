"""Large systems give right answers. Their speed and memory are the benchmarks' business."""

import numpy as np
import pytest
from helpers import steps


def test_thousands_of_banks(sg):
    system = {"synthetic": {"banks": 4548, "markets": 200}}
    for model, axes in [("coupled", {"recovery": [0, 0.5]}), ("accounting", {})]:
        sweep = {
            "model": model,
            "system": system,
            "scenario": "south",
            "parameters": {"shock": steps(0.01, 0.1, 3)} | axes,
        }
        assert "passed" in sg.verify(sweep)


@pytest.mark.parametrize(
    "model, parameters, passed_on",
    [
        ("neva", {"recovery": [0, 0.5], "valuation": ["uniform", "furfine", "merton"]}, "second_round_loss"),
        ("coupled", {"recovery": [0, 0.5], "coupling": ["sequential", "joint"]}, "second_round_loss"),
        ("bail-in", {"resolution_ratio": 0.12}, "resolved"),
    ],
)
def test_a_network_that_outgrows_the_cache(sg, model, parameters, passed_on):
    sweep = {
        "model": model,
        "system": {"synthetic": {"banks": 8300, "markets": 12}},
        "parameters": {"shock": [0.1, 0.4]} | parameters,
    } | ({"draws": 2} if model == "bail-in" else {"scenario": "south"})
    assert "passed" in sg.verify(sweep)
    assert sg.run(sweep).results[passed_on].max() > 0


def test_a_cascade_of_thousands_of_banks_with_few_assets(sg):
    """Its tiles are too large to run side by side."""
    system = {"synthetic": {"banks": 4000, "markets": 4}}
    axes = {"shock": steps(0.01, 0.1, 7), "depth": steps(1, 9, 9)}
    assert "passed" in sg.verify({"model": "cascade", "system": system, "scenario": "south", "parameters": axes})


def test_indices_of_fifty_thousand_banks(sg):
    sg("generate", "large", "--banks", 50000, "--markets", 20)
    indices = sg.csv("indices", "large")
    np.testing.assert_allclose((indices.select_dtypes("number") ** 2).sum(), 1)
    assert len(indices) == 50000 and (indices.eri > 0).all()


def test_more_cascades_than_fit_at_once(sg):
    axes = {"recovery": [0, 1], "shock": steps(0, 0.1, 70), "depth": steps(1, 9, 30)}
    sweep = {
        "model": "coupled",
        "system": {"synthetic": {"banks": 2500, "markets": 4}},
        "scenario": "south",
        "parameters": axes,
    }
    slowest = sg.run(sweep).results.total_loss.to_numpy().reshape(2, -1)
    fastest = (
        sg.run(sweep | {"parameters": {name: axes[name] for name in ("shock", "depth", "recovery")}})
        .results.total_loss.to_numpy()
        .reshape(-1, 2)
    )
    assert (slowest.T == fastest).all()
