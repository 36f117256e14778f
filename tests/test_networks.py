"""Allocations and networks, as a user meets them. unit/analysis.c checks their row and column sums."""

import numpy as np
import pytest
from helpers import RandomSystem, assert_close, table, write_csv


def totals_only(sg, scale=1.0):
    system = RandomSystem(12, seed=5)
    folder = system.write(sg.fresh("system"))
    banks = table(folder / "banks.csv").assign(
        interbank_assets=system.loans.sum(1), interbank_liabilities=scale * system.loans.sum(0)
    )
    banks.to_csv(folder / "banks.csv", index=False)
    (folder / "interbank.csv").unlink()
    return system, {"model": "neva", "system": folder, "scenario": "credit", "parameters": {"shock": 0.05}}


def test_totals_alone_give_the_max_entropy_network(sg):
    system, sweep = totals_only(sg, scale=1.24)
    run, rows, columns = sg.run(sweep), system.loans.sum(1), system.loans.sum(0)
    assert "do not balance" in run.stderr
    system.loans = 1 - np.eye(12)
    for _ in range(500):
        system.loans *= (rows / np.maximum(system.loans.sum(1), 1e-300))[:, None]
        system.loans *= columns / np.maximum(system.loans.sum(0), 1e-300)
    assert_close(run.results.total_loss, sg.run(sweep, "--system", system.write(sg.fresh("fitted"))).results.total_loss)
    assert "needs interbank.csv" in sg.refusal(sweep, "--set", "network=given")


def test_a_seed_names_one_network(sg):
    _, sweep = totals_only(sg)
    ensemble = sg.run(sweep, "--set", "network=halaj-kok", "--set", "network_seed=[1, 2, 3]").results.total_loss
    assert ensemble.nunique() == 3
    assert sg.run(sweep, "--set", "network=halaj-kok", "--set", "network_seed=3").results.total_loss[0] == ensemble[2]


@pytest.mark.parametrize("network", ["max-entropy", "halaj-kok"])
def test_what_cannot_be_placed_is_reported(sg, network):
    write_csv(
        sg.folder / "banks.csv",
        [
            ["bank", "equity", "interbank_assets", "interbank_liabilities"],
            ["A", 5, 8, 8],
            ["B", 5, 1, 1],
            ["C", 5, 1, 1],
        ],
    )
    write_csv(sg.folder / "assets.csv", [["asset", "marketable"], ["x", 0]])
    write_csv(sg.folder / "holdings.csv", [["bank", "x"], ["A", 50], ["B", 50], ["C", 50]])
    run = sg.run({"model": "neva", "system": ".", "scenario": {"each": "bank"}, "parameters": {"network": network}})
    assert "60% of interbank lending could not be placed" in run.stderr


def test_a_scenario_keeps_its_size_under_any_allocation(sg):
    sweep = {
        "model": "coupled",
        "system": RandomSystem(12, seed=5).write(sg.fresh("system")),
        "scenario": ["credit", "mixed"],
        "parameters": {
            "shock": [0.05],
            "allocation": ["empirical", "diversified", "domestic"],
            "network": ["given", "halaj-kok"],
        },
    }
    losses = sg.run(sweep).results.initial_loss.to_numpy().reshape(2, 6)
    assert_close(losses, losses[:, :1].repeat(6, 1))
    assert "passed" in sg.verify(sweep)
    assert "passed" in sg.verify(sweep, "--sample", 5)
