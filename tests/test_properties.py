"""What must hold on any system, tried on random ones of awkward sizes."""

import numpy as np
import pytest
from helpers import MODELS, RandomSystem, assert_close, steps, sweep_for

SIZES = [1, 2, 33, 130]
MONEY = {"sold", "amplification", "outflow", "borrowed", "liquidity_gap"}
ISAS = ["portable", "avx2", "avx512"]


def require_isa(sg, isa):
    if "does not have" in sg.run(sweep_for("neva", system_of(sg, 1)), "--isa", isa, status=None).stderr:
        pytest.skip(f"this processor has no {isa}")


def system_of(sg, banks, **more):
    return RandomSystem(banks, seed=banks).write(sg.fresh("system"), **more)


@pytest.mark.parametrize("banks", SIZES)
@pytest.mark.parametrize("model", MODELS)
def test_back_ends_agree(sg, model, banks):
    assert "passed" in sg.verify(sweep_for(model, system_of(sg, banks), details=True))


@pytest.mark.parametrize("isa", ISAS)
@pytest.mark.parametrize("model", MODELS)
def test_each_instruction_set_and_precision(sg, model, isa):
    require_isa(sg, isa)
    sweep = sweep_for(model, system_of(sg, 33))
    for precision in ["f64", "f32"]:
        assert "passed" in sg.verify(sweep, "--isa", isa, "--precision", precision)
    assert "passed" in sg.verify(sweep_for(model, system_of(sg, 2), details=True), "--isa", isa)


@pytest.mark.parametrize("banks", [2, 33])
def test_every_valuation(sg, banks):
    sweep = sweep_for("neva", system_of(sg, banks), details=True)
    assert "passed" in sg.verify(sweep, "--set", "valuation=[furfine, merton, black-cox]")


@pytest.mark.parametrize("model", MODELS)
def test_system_without_markets(sg, model):
    sweep = sweep_for(model, {"synthetic": {"banks": 5, "markets": 0}}, details=True)
    assert "passed" in sg.verify(sweep | ({} if model == "bail-in" else {"scenario": "south"}))


@pytest.mark.parametrize("isa", ISAS)
def test_dense_network(sg, isa):
    require_isa(sg, isa)
    sweep = sweep_for("neva", system_of(sg, 131 + 2 * 65))
    assert "passed" in sg.verify(sweep, "--set", "network=max-entropy", "--sample", 45, "--isa", isa)


@pytest.mark.parametrize("valuation", ["uniform", "merton"])
def test_long_rows_take_whole_products(sg, valuation):
    sweep = sweep_for("neva", system_of(sg, 101))
    assert "passed" in sg.verify(sweep, "--set", "network=max-entropy", "--set", f"valuation={valuation}")


def system_of_countries(sg):
    """Its debtors have so many lenders in common that they push in circles."""
    return RandomSystem(80, seed=4).lend_by_country(seed=4).write(sg.fresh("system"))


@pytest.mark.parametrize("isa", ISAS)
@pytest.mark.parametrize("model", ["neva", "joint", "bail-in"])
def test_debtors_with_like_lenders(sg, model, isa):
    require_isa(sg, isa)
    sweep = sweep_for(model, system_of_countries(sg), details=True)
    assert "passed" in sg.verify(sweep, "--isa", isa)
    assert "passed" in sg.verify(sweep | {"details": []}, "--isa", isa, "--precision", "f32")


@pytest.mark.parametrize("words", [{}, {"valuation": "rogers-veraart", "seniority": "equal"}, {"valuation": "merton"}])
def test_a_circle_of_debtors_ignores_the_neighbours(sg, words):
    """They decide which of its banks are due, and so how many push together. One point runs in a tile alone."""
    axes = {"shock": steps(0.02, 0.4, 9), "recovery": steps(0, 1, 9), "volatility": steps(0.1, 1, 5)}
    sweep = {"model": "neva", "system": system_of_countries(sg), "scenario": "credit", "parameters": axes | words}
    forward, backward = sg.both_ways(sweep)
    assert forward.second_round_loss.nunique() > 30
    assert forward.equals(backward)
    assert "passed" in sg.verify(sweep)
    point = forward.loc[forward.second_round_loss.idxmax()]
    alone = sg.run(sweep | {"parameters": {name: point[name] for name in axes} | words})
    assert alone.results.total_loss[0] == point.total_loss


@pytest.mark.parametrize("isa", ISAS)
def test_bail_in_over_several_bands_of_markets(sg, isa):
    require_isa(sg, isa)
    sweep = sweep_for("bail-in", RandomSystem(9, seed=5, markets=301).write(sg.fresh("system")), details=True)
    assert "passed" in sg.verify(sweep, "--isa", isa, "--sample", 20)
    assert "passed" in sg.verify(sweep | {"details": []}, "--isa", isa, "--sample", 20, "--precision", "f32")
    forward, backward = sg.both_ways(sweep | {"details": []})
    assert forward.fire_sale_loss.nunique() > 30
    assert forward.equals(backward)


def test_more_markets_and_banks_than_one_list_holds(sg):
    sweep = sweep_for("cascade", RandomSystem(130, seed=2, markets=300).write(sg.fresh("system")), details=True)
    assert "passed" in sg.verify(sweep)


@pytest.mark.parametrize("slow", [{"max_leverage": [25, 33]}, {"buffer": [0.8, 1]}, {"max_rounds": [1, 9]}])
def test_a_kept_opening_changes_nothing(sg, slow):
    """With depth the fastest axis, tiles copy their first sales. With it the slowest, none does."""
    axes = {"shock": [0.02, 0.1], **slow, "shortfall": [0.5, 1], "depth": steps(0.1, 5, 41)}
    sweep = {"model": "cascade", "system": system_of(sg, 33), "scenario": ["credit", "prices"]}
    copied, afresh = sg.both_ways(sweep | {"parameters": axes})
    assert copied.fire_sale_loss.nunique() > 300
    assert copied.equals(afresh)


def test_accountings_kept_sales_change_nothing(sg):
    """Along depth, tiles copy their sales. At one size of shock, only the scenario tells them when to stop."""
    sweep = {"model": "accounting", "system": system_of(sg, 33), "scenario": ["credit", "prices"]}
    sweep |= {"parameters": {"shock": [0.01, 0.02, 0.1], "depth": steps(0.1, 5, 41)}}
    copied, afresh = sg.both_ways(sweep)
    assert copied.impact_both.nunique() > 100
    assert copied.equals(afresh)
    assert "passed" in sg.verify(sweep | {"details": ["banks", "assets", "rounds"]}, "--set", "shock=0.02")


def test_kept_random_numbers_change_nothing(sg):
    """With their dispersion the slowest axis, bail-in's tiles copy them. With it the fastest, none does."""
    axes = {"pecking_dispersion": [0, 0.1, 0.4], "shock_dispersion": [0.01, 0.3], "shock": steps(0.1, 0.4, 41)}
    sweep = {"model": "bail-in", "system": system_of(sg, 33)}
    copied, afresh = sg.both_ways(sweep | {"parameters": axes})
    assert copied.fire_sale_loss.nunique() > 200
    assert copied.equals(afresh)


@pytest.mark.parametrize("precision", ["f64", "f32"])
@pytest.mark.parametrize("model", ["neva", "coupled"])
def test_interleaved_lanes_change_nothing(sg, model, precision):
    """With recovery a slower axis, a tile's lanes stride over the faster ones. With it the fastest, they do not."""
    others = {"volatility": steps(0, 1, 7), "max_iterations": [3, 500]}
    shock, recovery = {"shock": steps(0.01, 0.3, 9)}, {"recovery": steps(0, 1, 11)}
    sweep = {"model": model, "system": system_of(sg, 33), "scenario": ["credit", "prices"], "details": ["banks"]}
    strided = sg.run(sweep | {"parameters": shock | recovery | others}, "--precision", precision)
    in_order = sg.run(sweep | {"parameters": shock | others | recovery}, "--precision", precision)
    assert strided.results.total_loss.nunique() > 500
    keys = ["scenario", *shock, *recovery, *others]
    for got, want in ((strided.results, in_order.results), (strided.banks, in_order.banks)):
        got, want = (rows.sort_values(keys, kind="stable", ignore_index=True) for rows in (got, want[got.columns]))
        assert got.equals(want)


@pytest.mark.parametrize("model", ["neva", "coupled"])
def test_a_point_out_of_iterations_stands_still(sg, model):
    sweep = sweep_for(model, system_of(sg, 33))
    mixed = sg.run(sweep, "--set", "max_iterations=[2, 500]").results
    alone = sg.run(sweep, "--set", "max_iterations=2").results
    assert (alone.status == "not-converged").any()
    assert mixed[mixed.max_iterations == 2].reset_index()[alone.columns].equals(alone)


@pytest.mark.parametrize("model", MODELS)
def test_same_bytes_for_any_number_of_threads(sg, model):
    sweep = sweep_for(model, system_of(sg, 33), details=True)
    runs = [sg.run(sweep, "--threads", threads) for threads in (1, 2, 5)]
    for name in ["results.csv", "banks.csv", "sensitivity.csv"]:
        assert len({run.bytes(name) for run in runs}) == 1


@pytest.mark.parametrize("model", MODELS)
def test_a_point_does_not_depend_on_its_neighbours(sg, model):
    forward, backward = sg.both_ways(sweep_for(model, system_of(sg, 33)))
    assert forward.equals(backward)


@pytest.mark.parametrize("model", ["neva", "coupled"])
def test_a_point_alone_is_the_same_as_in_a_grid(sg, model):
    """In a grid, tiles go in pairs and take over each other's set-up."""
    axes = {"shock": [0.05, 0.3], "recovery": steps(0, 1, 17), "volatility": [0, 0.8]}
    sweep = {"model": model, "system": system_of(sg, 33), "scenario": "mixed"}
    grid = sg.run(sweep | {"parameters": axes}).results
    assert grid.second_round_loss.nunique() > 10
    for _, row in grid.iloc[5::9].iterrows():
        alone = sg.run(sweep | {"parameters": {name: float(row[name]) for name in axes}}).results.iloc[0]
        assert (alone.total_loss, alone.second_round_loss) == (row.total_loss, row.second_round_loss)


@pytest.mark.parametrize("banks", SIZES)
def test_neva_losses_are_monotone(sg, banks):
    parameters = {"shock": steps(0, 0.3, 7), "recovery": steps(0, 1, 5), "volatility": steps(0, 1, 5)}
    losses = (
        sg.run(
            {
                "model": "neva",
                "system": system_of(sg, banks),
                "scenario": {"name": "all", "countries": list("XYZW")},
                "parameters": parameters,
            }
        )
        .results.equity_loss_share.to_numpy()
        .reshape(7, 5, 5)
    )
    assert losses.max() > 0.5
    for axis, sign in enumerate([1, -1, 1]):
        assert (sign * np.diff(losses, axis=axis) >= -1e-9).all()


@pytest.mark.parametrize("banks", SIZES)
def test_eisenberg_noe_amplifies_nothing(sg, banks):
    parameters = {"shock": [0.02, 0.2, 0.7], "recovery": 1, "volatility": 0, "seniority": ["external-first", "equal"]}
    results = sg.run(
        {
            "model": "neva",
            "system": system_of(sg, banks),
            "scenario": {"name": "all", "countries": list("XYZW")},
            "parameters": parameters,
        }
    ).results
    assert results.defaults.max() == banks
    assert (results.amplification.abs() <= 1e-9 * results.initial_loss).all()


@pytest.mark.parametrize("banks", SIZES)
@pytest.mark.parametrize("model", MODELS)
def test_unit_of_money_and_order_of_banks(sg, model, banks):
    quiet = ["--set", "shock_dispersion=0", "--set", "pecking_dispersion=0"] * (model == "bail-in")
    plain = sg.run(sweep_for(model, system_of(sg, banks)), *quiet).results
    order = np.random.default_rng(0).permutation(banks)
    other = sg.run(sweep_for(model, system_of(sg, banks, unit=1e6, order=order)), *quiet).results
    assert plain.status.equals(other.status)
    for column in plain.select_dtypes("number").columns.drop("intercept", errors="ignore"):
        money = ("_loss" in column and "share" not in column) or column in MONEY
        scale = plain.initial_loss.max() if money else 1
        assert_close(other[column] / (1e6 if money else 1) / scale, plain[column] / scale, 1e-6)


@pytest.mark.parametrize("banks", SIZES[1:])
def test_overlap_bounds_the_loss_from_below(sg, banks):
    """Roncoroni's Proposition 6."""
    system = RandomSystem(banks, seed=banks)
    folder = system.write(sg.fresh("system"))
    results = sg.run(
        {
            "model": "neva",
            "system": folder,
            "scenario": {"each": "asset"},
            "parameters": {"shock": [0.1, 1], "recovery": [0, 1], "volatility": [0, 1]},
        }
    ).results
    overlap = sg.csv("indices", folder, "--by", "asset").set_index("asset").overlap
    assert overlap.max() > 0
    assert (
        results.total_loss / system.equity.sum() >= results.shock * overlap[results.scenario].to_numpy() - 1e-9
    ).all()


def test_coupled_runs_each_cascade_once(sg):
    axes = {
        "recovery": steps(0, 1, 3),
        "shock": steps(0, 0.2, 40),
        "volatility": steps(0, 1, 4),
        "depth": steps(0.1, 2, 30),
        "seniority": ["equal", "external-first"],
    }
    for order in (axes, dict(sorted(axes.items()))):
        run = sg.run({"model": "coupled", "scenario": ["south", "east"], "parameters": order})
        assert run.manifest["cascades"] == 2 * 40 * 30


def test_bail_in_of_banks_with_nothing_left(sg):
    parameters = {"shock": steps(0.05, 1, 20), "activation": [0, 0.5], "liquid_share": 0.1, "depth": 0.01}
    assert "passed" in sg.verify({"model": "bail-in", "system": system_of(sg, 33), "parameters": parameters})


def test_single_precision_counts_the_same_bail_in_rounds(sg):
    """The last sales of a spiral are a millionth of a bank's assets."""
    sweep = {"model": "bail-in", "system": system_of(sg, 33), "draws": 50, "parameters": {"shock": steps(0.1, 0.3, 5)}}
    double, single = (sg.run(sweep, "--precision", precision).results.rounds for precision in ("f64", "f32"))
    assert double.median() > 15
    assert (double == single).mean() > 0.97


def test_single_precision_neva_comes_to_rest(sg):
    axes = {"shock": steps(0, 0.5, 30), "recovery": steps(0, 1, 30), "volatility": steps(0, 1, 30)}
    sweep = {"model": "neva", "system": system_of(sg, 130), "scenario": "credit", "parameters": axes}
    assert (sg.run(sweep, "--precision", "f32", "--set", "max_iterations=3000").results.status == "ok").all()


def test_verify_measures_real_differences(sg):
    sweep = sweep_for("cascade", system_of(sg, 33))
    worst = {
        precision: float(
            next(
                line for line in sg.verify(sweep, "--precision", precision).splitlines() if line.startswith("sold")
            ).split()[1]
        )
        for precision in ("f64", "f32")
    }
    assert worst["f64"] < 1e-10 < worst["f32"] < 1e-3
