"""The equilibrium's short cuts against the plain iteration, on small systems with many tipping points."""

import numpy as np
import pytest
from helpers import steps, write_csv, write_system

COUNTS = ["sellers", "sellers_upper", "defaults", "defaults_upper", "unique"]
SYSTEMS = pytest.mark.parametrize("banks, markets, limit", [(1, 1, 8), (3, 2, 2.5), (5, 4, 3), (8, 2, 33), (70, 9, 8)])


def fragile_sweep(sg, banks, markets, limit):
    """Every bank is near its limit, and the markets are thin enough for a sale to fulfil itself."""
    rng = np.random.default_rng(banks)
    bonds = rng.lognormal(0, 1, (banks, markets)) * (rng.random((banks, markets)) < 0.6)
    bonds[0] += 0.1
    loans = (bonds.sum(1) + 0.01) * rng.uniform(0.05, 0.5, banks)
    equity = (bonds.sum(1) + loans) / limit * rng.uniform(1, 1.45, banks)
    assets = [[f"bond{m}", 1, held, rng.uniform(0.6, 1)] for m, held in enumerate(bonds.sum(0))]
    holdings = [[i, f"bond{m}", amount] for (i, m), amount in np.ndenumerate(bonds) if amount]
    folder = write_system(
        sg,
        [["bank", "equity"], *enumerate(equity)],
        [["asset", "marketable", "adv", "volatility"], ["loan", 0, "", ""], *assets],
        holdings + [[i, "loan", amount] for i, amount in enumerate(loans)],
    )
    parameters = {
        "max_leverage": limit,
        "shock": steps(0, 0.3 / limit, 40),
        "kappa": steps(0.02 / limit, min(0.95, 3 / limit), 101),
    }
    scenario = {"name": "s", "assets": ["loan", "bond0"]}
    return {"model": "equilibrium", "system": folder, "scenario": scenario, "parameters": parameters}, bonds.sum()


@SYSTEMS
@pytest.mark.parametrize("tolerance, error", [(1e-10, 1e-8), (1e-18, 1e-11)])
def test_both_fixed_points_are_those_of_the_plain_iteration(sg, banks, markets, limit, tolerance, error):
    """A tolerance below the rounding of a double must end too."""
    sweep, bonds = fragile_sweep(sg, banks, markets, limit)
    plain = sg.run(
        sweep, "--backend", "reference", "--set", "tolerance=1e-15", "--set", "max_iterations=100000"
    ).results
    quick = sg.run(sweep, "--set", f"tolerance={tolerance}").results
    assert (plain.unique == 0).sum() > 100 and (plain.unique == 1).sum() > 100
    assert (quick.status == "ok").all()
    assert quick[COUNTS].equals(plain[COUNTS])
    for column in ["fire_sale_loss", "fire_sale_loss_upper"]:
        assert (abs(quick[column] - plain[column]) < error * bonds).all()


@SYSTEMS
def test_other_neighbours_change_nothing(sg, banks, markets, limit):
    """They decide which settled banks are passed over, and whether a tile takes over the last one's shock."""
    sweep, _ = fragile_sweep(sg, banks, markets, limit)
    forward, backward = sg.both_ways(sweep)
    assert forward.equals(backward)


@SYSTEMS
def test_mixed_precision_tells_close_fixed_points_apart(sg, banks, markets, limit):
    """With so little impact they differ by less than single precision can show."""
    sweep, bonds = fragile_sweep(sg, banks, markets, limit)
    sweep["parameters"] |= {"shock": steps(0, 0.5 / limit, 2001), "kappa": steps(0.003 / limit, 0.9, 12, scale="log")}
    double, mixed = (sg.run(sweep, "--precision", precision).results for precision in ("f64", "mixed"))
    assert mixed[COUNTS].equals(double[COUNTS])
    assert (abs(mixed.fire_sale_loss_upper - double.fire_sale_loss_upper) < 1e-5 * bonds).all()


@pytest.mark.parametrize("limit", [1.5, 33])
def test_a_bank_without_equity_sells_all_though_its_other_assets_are_negative(sg, limit):
    """A credit loss on one bank's bonds comes off its other assets, so the leverage rule alone would ask for less."""
    folder = write_system(
        sg,
        [["bank", "equity"], ["hit", 30], ["thin", 100], ["sound", 150]],
        [["asset", "marketable", "adv", "volatility"], ["loan", 0, "", ""], ["bond", 1, 300, 0.02]],
        [[bank, "bond", 100] for bank in ("hit", "thin", "sound")] + [["hit", "loan", 1], ["sound", "loan", 100]],
    )
    rows = [["s", bank, "bond", 1] for bank in ("hit", "thin")]
    write_csv(folder / "scenarios.csv", [["scenario", "bank", "asset", "weight"], *rows])
    parameters = {"max_leverage": limit, "shock": steps(0, 1, 201), "kappa": [0.25, 3, 20]}
    sweep = {"model": "equilibrium", "system": folder, "scenario": "s", "parameters": parameters}
    plain, quick = sg.run(sweep, "--backend", "reference").results, sg.run(sweep).results
    assert set(plain.defaults) == {0, 1, 2}
    assert quick[COUNTS].equals(plain[COUNTS])
    for column in ["fire_sale_loss", "fire_sale_loss_upper"]:
        assert (abs(quick[column] - plain[column]) < 1e-6).all()
