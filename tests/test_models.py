"""Each model against numbers worked out here, without either back end."""

import numpy as np
import pytest
from helpers import RandomSystem, assert_close, steps, write_system
from scipy.optimize import linprog

BACKENDS = pytest.mark.parametrize("backend", ["cpu", "reference"])


def one_bond_bank(sg):
    return write_system(
        sg,
        [["bank", "equity"], ["A", 10]],
        [["asset", "marketable", "depth", "adv", "volatility"], ["bond", 1, 5000, 400, 0.004], ["loan", 0, "", "", ""]],
        [["A", "bond", 100], ["A", "loan", 200]],
    )


@BACKENDS
def test_one_round_of_the_cascade(sg, backend):
    sweep = {
        "model": "cascade",
        "system": one_bond_bank(sg),
        "scenario": {"name": "s", "assets": "loan"},
        "parameters": {"shock": 0.01, "shortfall": 0.5},
    }
    sold = 298 - 0.95 * 33 * 8
    fall = 0.5 * (1 - np.exp(-sold / 2500))
    first = sg.run(sweep, "--backend", backend, "--set", "max_rounds=1").results.iloc[0]
    assert_close([first.sold, first.fire_sale_loss], [sold, (100 - 0.5 * sold) * fall])


@BACKENDS
def test_impact_bps_calibrates_the_median_market(sg, backend):
    sweep = {
        "model": "cascade",
        "system": one_bond_bank(sg),
        "scenario": {"name": "s", "banks": "A"},
        "details": "assets",
        "parameters": {"impact_bps": 440, "impact_volume": 100, "impact": ["exponential", "linear"]},
    }
    assert_close(sg.run(sweep, "--backend", backend).assets.price, [0.956, 0.956])


@BACKENDS
def test_running_out_of_rounds_is_flagged(sg, backend):
    sweep = {"model": "cascade", "scenario": "eba-adverse", "parameters": {"shock": 0.1, "max_rounds": [1, 100]}}
    run = sg.run(sweep, "--backend", backend)
    assert list(run.results.status) == ["not-converged", "ok"]
    assert "1 points did not converge" in run.stderr


@BACKENDS
@pytest.mark.parametrize("seed", range(6))
def test_optimal_selling_solves_the_linear_program(sg, backend, seed):
    rng = np.random.default_rng(seed)
    held, depth, equity = rng.uniform(20, 100, 6), rng.uniform(1500, 40000, 6), 20
    depth[1], held[1] = depth[0], held[0]
    other = 33 * equity + rng.uniform(1, 40) - held.sum()
    system = write_system(
        sg,
        [["bank", "equity"], ["A", equity]],
        [["asset", "marketable", "depth"], *[[m, 1, d] for m, d in enumerate(depth)], ["loan", 0, ""]],
        [*[["A", m, h] for m, h in enumerate(held)], ["A", "loan", other]],
    )
    sweep = {
        "model": "cascade",
        "system": system,
        "scenario": {"name": "s", "assets": "loan"},
        "details": "assets",
        "parameters": {"shock": 0, "liquidation": "optimal", "impact": "linear", "max_rounds": 1},
    }
    sold = sg.run(sweep, "--backend", backend).assets.sold.to_numpy()
    cost, target = held**2 / depth, 0.95 * 33
    best = linprog(cost, [-(held - (target - 1) * cost)], [-(held.sum() + other - target * equity)], bounds=(0, 1))
    assert best.success
    assert_close([cost @ (sold / held), sold.sum()], [best.fun, best.x @ held], 1e-8)
    assert sold[0] >= sold[1]


@BACKENDS
def test_linear_debtrank_is_a_linear_system(sg, backend):
    system = RandomSystem(9, seed=4)
    sweep = {
        "model": "neva",
        "system": system.write(sg.fresh("system")),
        "scenario": {"name": "s", "assets": "a9"},
        "parameters": {"shock": 0.002},
        "details": "banks",
    }
    loss = np.linalg.solve(np.eye(9) - system.loans / system.equity, 0.002 * system.holdings[:, -1])
    assert (loss < system.equity).all()
    assert_close(sg.run(sweep, "--backend", backend).banks.equity_after, system.equity - loss)


@BACKENDS
def test_furfine_chain(sg, backend):
    system = write_system(
        sg,
        [["bank", "equity"], ["A", 1], ["B", 2], ["C", 9]],
        [["asset", "marketable"], ["x", 0]],
        [[bank, "x", 20] for bank in "ABC"],
        [["B", "A", 5], ["C", "B", 4]],
    )
    sweep = {
        "model": "neva",
        "system": system,
        "scenario": {"name": "s", "banks": "A", "weight": 2},
        "parameters": {"valuation": "furfine", "recovery": [0.5, 0.7]},
        "details": "banks",
    }
    assert_close(sg.run(sweep, "--backend", backend).banks.equity_after, [-1, -0.5, 7, -1, 0.5, 9])


@BACKENDS
def test_losing_exactly_all_equity_is_a_default(sg, backend):
    """B's debt to A loses its value in two steps, as C's failure reaches B, and A's equity is just that loan."""
    system = write_system(
        sg,
        [["bank", "equity"], ["A", 7], ["B", 10], ["C", 1], ["D", 5]],
        [["asset", "marketable"], ["safe", 0], ["risky", 0]],
        [["A", "safe", 50], ["B", "risky", 100], ["C", "risky", 900], ["D", "safe", 50]],
        [["A", "B", 7], ["B", "C", 30], ["D", "A", 3]],
    )
    parameters = {"shock": steps(0.101, 0.169, 60), "recovery": 0.7, "volatility": 0}
    sweep = {"model": "neva", "system": system, "scenario": {"name": "s", "assets": "risky"}, "parameters": parameters}
    results = sg.run(sweep, "--backend", backend).results
    assert (results.defaults == 3).all()
    assert_close(results.second_round_loss, np.full(60, 7 + 0.3 * 3))


@BACKENDS
def test_two_equilibria(sg, backend):
    sweep = {
        "model": "equilibrium",
        "system": one_bond_bank(sg),
        "scenario": {"name": "s", "assets": "loan"},
        "details": "assets",
        "parameters": {"shock": 0, "kappa": [5, 25, 600]},
    }
    run = sg.run(sweep, "--backend", backend)
    assert_close(run.assets.discount_upper, [0, 25 * 0.004 * (100 / 400) ** 0.5, np.nan], 1e-7)
    assert_close(run.results.unique, [1, 0, np.nan])
    assert list(run.results.status) == ["ok", "ok", "invalid"]


@BACKENDS
def test_accounting_against_dense_algebra(sg, backend):
    system = RandomSystem(12, seed=2)
    sweep = {
        "model": "accounting",
        "system": system.write(sg.fresh("system")),
        "scenario": "prices",
        "parameters": {"shock": 0.01},
        "details": ["banks", "rounds"],
    }
    run = sg.run(sweep, "--backend", backend)
    book, lent, equity = system.holdings[:, :7], system.loans.sum(1), system.equity
    assets, drop = system.holdings.sum(1) + lent, 0.01 * book.sum(1)
    sold = book * np.minimum((assets / equity - 1) * 0.01, 0.99)[:, None]
    fall = sold.sum(0) / (0.3 * system.adv / system.volatility * 20**0.5)
    shrink = book.sum(1) - (book - sold) @ (0.99 - fall)
    inverse = np.linalg.inv(np.eye(12) - system.loans / assets)
    assert_close(run.results.impact_both, [(inverse @ shrink - drop).sum() / assets.sum()])
    assert_close(run.banks.indirect_impact, (inverse @ shrink - drop) / assets)
    assert_close(run.banks.systemicness.sum(), run.results.aggregate_vulnerability[0])
    assert_close(
        run.banks.implied_recovery,
        (assets - inverse @ drop - (assets - lent - drop)) / np.where(lent > 0, lent, np.nan),
    )
    assert_close(
        run.rounds.shock_term[2], (np.linalg.matrix_power(system.loans / assets, 2) @ drop).sum() / equity.sum()
    )


@BACKENDS
def test_one_bail_in(sg, backend):
    system = write_system(
        sg,
        [["bank", "equity", "rwa", "expected_loss"], ["A", 15, 100, 1], ["B", 45, 100, 0]],
        [["asset", "marketable"], ["x", 0]],
        [["A", "x", 200], ["B", "x", 200]],
        [["B", "A", 10]],
    )
    row = sg.run(
        {"model": "bail-in", "system": system, "parameters": {"shock": 0.15, "random_share": 0}}, "--backend", backend
    ).results.iloc[0]
    inside = 0.1 * (0.14 * (100 - 0.6 * 9) - 6)
    assert (row.resolved, row.rounds) == (1, 1)
    assert_close(row.bail_in_loss, inside / 0.6 + 0.01 * (0.5 * inside + 0.5 * 6) - inside)


def test_horizon_moves_only_markets_without_a_depth(sg):
    system = RandomSystem(9, seed=1).write(sg.fresh("system"))
    lines = (system / "assets.csv").read_text().splitlines()
    (system / "assets.csv").write_text(
        "\n".join(line + "," + {0: "depth", 2: "900"}.get(k, "") for k, line in enumerate(lines))
    )
    sweep = {
        "model": "cascade",
        "system": system,
        "scenario": "mixed",
        "parameters": {"shock": 0.1, "horizon": [1, 20]},
        "details": "banks",
    }
    assert "passed" in sg.verify(sweep)
    assert abs(np.subtract(*sg.run(sweep).banks["index"].to_numpy().reshape(2, -1))).max() > 1e-3


def test_synthetic_system_is_fixed_and_fits_the_papers(sg):
    sg("generate", "system")
    sweep = {
        "model": "coupled",
        "scenario": ["eba-adverse", "brexit", "south", "east", "core-corporate", "trading-book"],
        "parameters": {"shock": 0.1},
    }
    built_in, saved = sg.run(sweep), sg.run(sweep, "--system", "system")
    assert built_in.bytes() == saved.bytes()
    assert "synthetic" in saved.stderr and saved.manifest["system"]["synthetic"]
    assert built_in.manifest["inputs"]["system"].startswith("c07017bc807e16e0")
    files = type(saved)(sg.folder / "system", "")
    held = files.holdings.merge(files.assets, on="asset").merge(files.banks, on="bank", suffixes=("", "_of_bank"))
    total = held.amount.sum() + files.interbank.amount.sum()
    assert (len(files.banks), files.assets.marketable.sum()) == (51, 93)
    assert 26e6 < total < 26.6e6 and 18 < total / files.banks.equity.sum() < 24
    assert 0.022 < files.interbank.amount.sum() / total < 0.028
    assert 0.28 < held.amount[held.marketable].sum() / total < 0.34
    assert (
        0.55 < held.amount[held.country == held.country_of_bank].sum() / held.amount[held.country.notna()].sum() < 0.65
    )


def test_the_second_synthetic_system_is_fixed_and_has_no_early_cliff(sg):
    sg("generate", "system", "--version", 2)
    sweep = {
        "model": "cascade",
        "scenario": ["eba-adverse", "brexit", "south"],
        "parameters": {"shock": steps(0, 0.2, 41)},
    }
    first, saved, second = (
        sg.run(sweep),
        sg.run(sweep, "--system", "system"),
        sg.run(sweep | {"system": {"synthetic": {"version": 2}}}),
    )
    assert second.bytes() == saved.bytes() == sg.run(second.folder / "run.json").bytes()
    assert second.manifest["inputs"]["system"].startswith("581b6f534ac23c84")

    def largest_jump(run):
        losses = run.results.fire_sale_loss.to_numpy().reshape(3, -1)
        return (np.diff(losses).max(1) / losses.max(1)).mean()

    assert largest_jump(second) < 0.4 < largest_jump(first)
