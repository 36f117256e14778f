"""Each fast path of kernels/tuning.h runs where it should, can be turned off, and changes no result."""

import re

import numpy as np
import pytest
from helpers import MODELS, ROOT, RandomSystem, assert_close, steps, sweep_for, write_csv

FINE = steps(0.2, 5, 64)
NETWORK = {"shock": [0.1, 0.3], "recovery": steps(0, 1, 40), "volatility": [0.3, 1]}
SALES = {"shock": [0.03, 0.2], "depth": FINE}
EQUILIBRIUM = {"shock": steps(0, 0.06, 12), "kappa": steps(1, 9, 12)}
BAIL_IN = {"shock": steps(0, 0.9, 8), "activation": steps(0.1, 0.9, 40)}
SHUFFLED = [0.002 * (37 * k % 101) for k in range(101)]


def small():
    return RandomSystem(30, seed=2)


def by_country():
    return RandomSystem(60, seed=2).lend_by_country(2)


def dense():
    system = RandomSystem(130, seed=2)
    system.loans = np.minimum.outer(system.equity, system.equity) * (1 - np.eye(130)) / 40
    return system


def with_idle_markets():
    system = small()
    system.holdings[:, 1] = 0
    return system


# A path, and each place where it should run: a model, its parameters, and a system.
USES = [
    ("setup-cache", "cascade", SALES, small),
    ("setup-cache", "accounting", SALES, small),
    ("setup-cache", "equilibrium", {"shock": [0.01, 0.05], "kappa": FINE}, small),
    ("setup-cache", "bail-in", BAIL_IN, small),
    ("setup-cache", "neva", NETWORK, small),
    ("compaction", "equilibrium", EQUILIBRIUM, small),
    ("compaction", "bail-in", {"activation": steps(0.1, 0.9, 90), "shock": [0, 0.6, 0.01, 0.02]}, small),
    ("lane-axis", "neva", NETWORK, small),
    ("morton-order", "neva", {"shock": SHUFFLED}, small),
    ("morton-order", "cascade", {"shock": SHUFFLED}, small),
    ("dense-product", "neva", NETWORK, dense),
    ("single-tile", "cascade", {"shock": [0.03, 0.2]}, lambda: RandomSystem(4000, seed=2)),
    ("pushes", "neva", NETWORK, small),
    ("pushes", "cascade", SALES, small),
    ("pushes", "bail-in", BAIL_IN, small),
    ("pushes", "coupled", SALES | {"coupling": "joint"}, small),
    ("supernodes", "neva", NETWORK, by_country),
    ("interleaving", "neva", NETWORK, small),
    ("usual-case", "neva", NETWORK, small),
    ("shared-upstream", "coupled", NETWORK, small),
    ("screening", "cascade", SALES, small),
    ("screening", "equilibrium", EQUILIBRIUM, small),
    ("idle-markets", "cascade", SALES, with_idle_markets),
    ("sell-all", "cascade", SALES | {"liquidation": "optimal"}, small),
    ("anderson", "equilibrium", EQUILIBRIUM, small),
    ("own-impact", "equilibrium", EQUILIBRIUM, small),
    ("early-stop", "equilibrium", EQUILIBRIUM, small),
    ("fused-roots", "equilibrium", EQUILIBRIUM, small),
]


def assert_same_results(got, want, tolerance):
    assert (got.status == "ok").all() and (want.status == "ok").all()
    for column in want.select_dtypes("number"):
        assert_close(got[column], want[column], tolerance)


def test_every_path_is_listed():
    named = re.findall(r'X\(FAST_\w+, "(.*)"\)', (ROOT / "kernels/tuning.h").read_text())
    assert set(named) == {use[0] for use in USES}


@pytest.mark.parametrize(("path", "model", "parameters", "system"), USES, ids=[f"{use[0]}-{use[1]}" for use in USES])
def test_a_path_runs_and_changes_nothing(sg, path, model, parameters, system):
    sweep = {"model": model, "system": system().write(sg.fresh("system")), "parameters": parameters}
    sweep |= {} if model == "bail-in" else {"scenario": "mixed"}
    # Sorted points would leave compaction nothing to do.
    others = ["morton-order"] * (path == "compaction")
    on, off = (
        sg.run(sweep, "--threads", 1, env={"STRESSGRID_DISABLE": ",".join(names)})
        for names in (others, [*others, path])
    )
    assert on.manifest["fast_paths"][path] > 0 == off.manifest["fast_paths"][path]
    assert_same_results(on.results, off.results, 1e-7)


def test_the_switch_is_for_developers_alone(sg):
    assert "fast_paths" not in sg.run("four-axis", "--set", "shock=0.1").manifest
    assert "no fast path 'quick'" in sg.run("four-axis", env={"STRESSGRID_DISABLE": "quick"}, status=2).stderr


def test_a_user_can_turn_anderson_off(sg):
    sweep = {"model": "equilibrium", "system": small().write(sg.fresh("system")), "scenario": "mixed"}
    on, off = (
        sg.run(sweep | {"parameters": EQUILIBRIUM | {"acceleration": word}}, env={"STRESSGRID_DISABLE": ""})
        for word in ("anderson", "none")
    )
    assert on.manifest["fast_paths"]["anderson"] > 0 == off.manifest["fast_paths"]["anderson"]
    assert_same_results(on.results, off.results, 1e-7)


@pytest.mark.parametrize("model", MODELS)
def test_the_cached_set_up_follows_every_parameter(sg, model):
    """Runs of like points, which differ from the run before in one parameter. The parameters come from the help."""
    system = small()
    system.rwa += system.holdings.sum(1) / 2
    sweep = sweep_for(model, system.write(sg.fresh("system")))
    fixed = ["network_seed", "impact_volume", *["min_capital_ratio"] * (model == "optimal")]
    listed = re.findall(r"(?m)^    (\w+) +([\d.e-]+) ", sg("models", sweep["model"]).stdout)
    first = {name: float(value) for name, value in listed if name not in fixed} | {"shock": 0.1}
    rows = []
    for name, value in first.items():
        other = 3 if name.startswith("max_") and name != "max_leverage" else (0.9 * value or 0.02)
        rows += [list(first.values())] * 48 + [list((first | {name: other}).values())] * 48
    write_csv(points := sg.fresh("points"), [list(first), *rows])
    options = {name: value for name, value in sweep["parameters"].items() if isinstance(value, str)}
    sweep = {key: sweep[key] for key in sweep if key != "draws"} | {"parameters": options, "points": points}
    on, off = (sg.run(sweep, "--threads", 1, env={"STRESSGRID_DISABLE": names}) for names in ("", "setup-cache"))
    assert len(first) > 3 and on.bytes() == off.bytes()
