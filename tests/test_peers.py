"""Parameters by bank, regulatory limits, joint coupling, DebtRank and rebuilt systems."""

import numpy as np
import pytest
from helpers import RandomSystem, assert_close, check_cases, steps, sweep_for, table

BY_BANK = {
    "max_leverage": {"column": "limit", "times": [0.9, 1.1]},
    "extra_capital": {"column": "share", "times": [-0.01, 0.02]},
}
DEBTORS = {"recovery": {"column": "share"}, "volatility": {"column": "share", "times": 1.5}}
OPTIONS = {
    "limits": (
        "cascade",
        BY_BANK | {"min_capital_ratio": [0, 0.13], "failure_ratio": [0, 0.02], "depth_rule": ["holdings", "equal"]},
    ),
    "optimal": ("cascade", BY_BANK | {"liquidation": "optimal", "failure_ratio": 0.02}),
    "debtors": (
        "neva",
        DEBTORS
        | {
            "valuation": ["uniform", "merton", "rogers-veraart"],
            "interbank_recovery": 0.7,
            "seniority": ["equal", "external-first"],
        },
    ),
    "joint": (
        "coupled",
        DEBTORS
        | {
            "coupling": "joint",
            "liquidation": ["proportional", "optimal"],
            "valuation": ["uniform", "furfine", "black-cox", "rogers-veraart"],
            "failure_ratio": [0, 0.015],
        },
    ),
    "equilibrium": ("equilibrium", BY_BANK),
    "debtrank": (
        "debtrank",
        {"recovery": {"column": "share"}, "importance": {"column": "limit"}, "propagation": ["once", "repeated"]},
    ),
}


def system_with_columns(program, banks=23):
    """The second bank has no equity."""
    folder = RandomSystem(banks, seed=4).write(program.fresh("system"))
    rows, rng = table(folder / "banks.csv"), np.random.default_rng(1)
    rows.loc[1, "equity"] *= -0.1
    rows.assign(limit=rng.uniform(25, 40, banks), share=rng.uniform(0, 1, banks)).to_csv(
        folder / "banks.csv", index=False
    )
    return folder


def sweep_with(program, name):
    model, parameters = OPTIONS[name]
    return {
        "model": model,
        "system": system_with_columns(program),
        "scenario": ["credit", "mixed"],
        "details": "banks",
        "parameters": {"shock": [0, 0.02, 0.07, 0.3]} | parameters,
    }


@pytest.mark.parametrize("backend", ["cpu", "reference"])
def test_extended_cases(sg, shared, backend):
    check_cases(sg, shared, *sorted((shared / "cases-extended").glob("*/")), "--", "--backend", backend)


@pytest.mark.parametrize("precision", ["f64", "f32", "mixed"])
@pytest.mark.parametrize("name", OPTIONS)
def test_agrees_with_the_reference(sg, name, precision):
    assert "passed" in sg.verify(sweep_with(sg, name), "--precision", precision)


def test_a_charge_of_all_its_equity_fails_a_bank(sg):
    run = sg.run({"model": "neva", "scenario": {"each": "bank"}, "parameters": {"shock": 1, "recovery": 1}})
    assert (run.results.defaults >= 1).all()


def test_systemic_banks_are_ranked_by_the_harm_to_others(sg):
    ranking = sg.run("systemic-banks", "--set", "network_seed=[1, 2]").ranking.sort_values("rank")
    assert ranking.amplification.is_monotonic_decreasing and not ranking.total_loss.is_monotonic_decreasing


def test_extra_capital_is_an_edited_file(sg):
    system = RandomSystem(11, seed=3)
    sweep = sweep_for("coupled", system.write(sg.fresh("system")))
    added = sg.run(sweep, "--set", "extra_capital=0.01").results
    system.equity += 0.01 * (system.holdings.sum(1) + system.loans.sum(1))
    edited = sg.run(sweep, "--system", system.write(sg.fresh("system"))).results
    assert_close(added.total_loss, edited.total_loss)
    assert list(added.defaults) == list(edited.defaults)


def test_a_column_must_fit(sg):
    sweep = sweep_with(sg, "debtors")
    assert "'share'" in sg.refusal(sweep, "--set", "recovery={column: shar}")
    assert "banks.csv:" in sg.refusal(sweep, "--set", "recovery={column: limit}")
    assert "has equity" in sg.refusal(sweep | {"model": "accounting", "parameters": {}})


def test_joint_coupling_adds_sales_only_through_loans(sg):
    system = RandomSystem(15, seed=6)
    sweep = {
        "model": "coupled",
        "scenario": "credit",
        "parameters": {"coupling": ["sequential", "joint"], "shock": steps(0, 0.1, 21)},
    }
    sold = sg.run(sweep, "--system", system.write(sg.fresh("system"))).results.sold.to_numpy().reshape(2, -1)
    assert (sold[1] > 1.01 * sold[0]).any()
    system.loans *= 0
    loss = sg.run(sweep, "--system", system.write(sg.fresh("system"))).results.total_loss.to_numpy().reshape(2, -1)
    assert_close(loss[1], loss[0])


def test_debtrank_by_hand(sg):
    """A and B lend each other half of their equity, and A loses a fifth of its own."""
    (sg.folder / "banks.csv").write_text("bank,equity\nA,10\nB,10\n")
    (sg.folder / "assets.csv").write_text("asset,marketable\nx,0\n")
    (sg.folder / "holdings.csv").write_text("bank,x\nA,100\nB,100\n")
    (sg.folder / "interbank.csv").write_text("lender,borrower,amount\nA,B,5\nB,A,5\n")
    sweep = {
        "model": "debtrank",
        "system": ".",
        "scenario": {"each": "bank"},
        "parameters": {"shock": 0.2, "propagation": ["once", "repeated"]},
    }
    assert_close(sg.run(sweep).results.debtrank[:2], [(0.1 + 0.05) / 2, 0.1])


@pytest.mark.parametrize("name", ["eba2016", "eba2020"])
def test_min_density_meets_the_totals_with_few_loans(sg, shared, name):
    sg("rebuild", shared / "data" / name, "--network", "min-density", "--out", "sparse")
    given, sparse = table(shared / "data" / name / "interbank.csv"), table(sg.folder / "sparse/interbank.csv")
    assert len(sparse) <= 2 * len(table(sg.folder / "sparse/banks.csv"))
    for side in ("lender", "borrower"):
        np.testing.assert_allclose(sparse.groupby(side).amount.sum(), given.groupby(side).amount.sum(), rtol=1e-9)


@pytest.mark.parametrize(
    "choice",
    [
        {"network": "min-density", "network_seed": 3},
        {"network": "halaj-kok", "allocation": "domestic"},
        {"allocation": "diversified"},
    ],
)
def test_a_rebuilt_system_gives_the_same_rows(sg, choice):
    sweep = sweep_for("coupled", RandomSystem(17, seed=8).write(sg.fresh("system")))
    sg(
        "rebuild",
        sweep["system"],
        "--out",
        "rebuilt",
        *(f"--{name.replace('_', '-')}={value}" for name, value in choice.items()),
    )
    direct = sg.run(sweep, *(f"--set={name}={value}" for name, value in choice.items()))
    assert sg.run(sweep, "--system", "rebuilt").bytes() == direct.bytes()


def test_indices_without_depths(sg):
    folder = RandomSystem(7, seed=1).write(sg.fresh("system"))
    table(folder / "assets.csv").drop(columns="adv").to_csv(folder / "assets.csv", index=False)
    assert "depth_rule" in sg("indices", folder, status=2).stderr
    rows = sg.csv("indices", folder, "--set", "depth_rule=equal")
    assert_close(rows.eri, rows.nominal)


@pytest.mark.parametrize("name", ["debtors", "joint"])
def test_a_large_network_keeps_each_bank_its_own(sg, name):
    """NEVA renumbers the banks of a network this large."""
    sweep = sweep_with(sg, name) | {"system": system_with_columns(sg, banks=600)}
    sweep["parameters"] |= {"shock": [0.02, 0.3], "extra_capital": BY_BANK["extra_capital"], "valuation": "uniform"}
    assert "passed" in sg.verify(sweep)
    assert (sg.run(sweep).banks.interbank_loss > 0).any()
