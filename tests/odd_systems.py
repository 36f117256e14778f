"""Random systems and sweeps that are legal but unusual, where a short cut's silent assumption may not hold."""

import numpy as np
from helpers import add_funding, random_funding, write_csv

# Each parameter's least and greatest value, both of which are tried.
IMPACT = {"price_floor": (0, 0.95), "shortfall": (0, 1), "depth": (0.01, 30)}
SALES = IMPACT | {"max_leverage": (1, 60), "buffer": (0.3, 1), "failure_ratio": (0, 0.05)}
CLAIMS = {"recovery": (0, 1), "volatility": (0, 3)}
CAPITAL = {"extra_capital": (-0.05, 0.05)}
RANGES = {
    "cascade": SALES | CAPITAL | {"min_capital_ratio": (0, 0.2)},
    "optimal": SALES | CAPITAL,
    "neva": CLAIMS | CAPITAL | {"interbank_recovery": (0, 1)},
    "coupled": SALES | CLAIMS | CAPITAL,
    "joint": SALES | CLAIMS | CAPITAL,
    "debtrank": CAPITAL | {"recovery": (0, 1)},
    "equilibrium": CAPITAL | {"max_leverage": (1, 60), "kappa": (0, 12), "depth": (0.5, 5)},
    "accounting": {"depth": (0.01, 30)},
    "liquidity": CAPITAL
    | dict.fromkeys(["run", "stressed_run", "recognition", "withdrawal", "saleable", "recovery"], (0, 1))
    | dict.fromkeys(["advance_rate", "loan_discount", "price_floor"], (0, 0.95))
    | {"rate_shift": (-0.05, 0.1), "run_trigger": (-0.2, 0.2), "max_leverage": (1, 60), "depth": (0.01, 30)},
    "bail-in": IMPACT
    | dict.fromkeys(["random_share", "haircut", "activation", "pecking_randomness"], (0, 1))
    | dict.fromkeys(["sector_substitution", "issuer_substitution", "in_sample_share", "cost_base"], (0, 1))
    | dict.fromkeys(["shock_dispersion", "pecking_dispersion", "real_cost"], (0, 2))
    | {"liquid_share": (0.05, 1), "loss_risk_weight": (0.1, 2)}
    | {"resolution_ratio": (0, 0.2), "capital_requirement": (0.05, 0.4)},
}
BY_BANK = ["max_leverage", "failure_ratio", "min_capital_ratio", "recovery", "volatility", "capital_requirement"]
BY_BANK += ["run", "stressed_run", "run_trigger", "withdrawal", "saleable", "loan_discount"]

# One of each list is chosen. The tolerance is small because a leverage near failure magnifies it.
MARKETS = {"impact": ["exponential", "linear"], "depth_rule": ["given", "holdings", "equal"]}
EITHER_WAY = {"liquidation": ["proportional", "optimal"]}
CLOSELY = {"tolerance": [1e-13]}
VALUES = CLOSELY | {
    "valuation": ["uniform", "uniform", "furfine", "merton", "black-cox", "rogers-veraart"],
    "seniority": ["external-first", "equal"],
}
REBUILT = {
    "allocation": ["empirical"] * 4 + ["diversified", "domestic"],
    "network": ["given"] * 9 + ["max-entropy", "halaj-kok", "min-density"],
}
CHOICES = {
    "cascade": MARKETS,
    "optimal": MARKETS | {"liquidation": ["optimal"]},
    "neva": VALUES,
    "coupled": MARKETS | EITHER_WAY | VALUES,
    "joint": MARKETS | EITHER_WAY | VALUES | {"coupling": ["joint"]},
    "debtrank": CLOSELY | {"propagation": ["once", "repeated"]},
    "equilibrium": CLOSELY,
    "accounting": {"depth_rule": MARKETS["depth_rule"]},
    "bail-in": {"max_rounds": [80]},
    "liquidity": MARKETS | CLOSELY | {"impact": ["exponential", "linear", "none"]},
}


def odd_holdings(rng, size, assets):
    """A bank may hold only securities, or none."""
    shape = (len(size), assets)
    shares = rng.lognormal(0, rng.choice([0.3, 2]), shape) * (rng.random(shape) < rng.choice([0.25, 0.6, 1]))
    shares[np.arange(len(size)), rng.integers(assets, size=len(size))] += 1
    return shares * size[:, None]


def odd_loans(rng, size, held):
    """They may be a large part of a bank's assets, and of its debts."""
    banks, links = len(size), rng.choice([1, 3, 30])
    pairs = np.unique(rng.integers(banks, size=(2, banks * links)), axis=1)
    lender, borrower = pairs[:, pairs[0] != pairs[1]]
    amount = np.minimum(size[lender], size[borrower]) * rng.lognormal(rng.choice([-3, 0]), 1, len(lender)) / links
    owed = np.bincount(borrower, amount, banks)
    return lender, borrower, amount * np.minimum(1, 0.4 * held[borrower] / owed[borrower])


def bank_rows(rng, assets, weighted, solvent):
    banks = len(assets)
    equity = assets / rng.uniform(rng.choice([2, 20]), 40, banks)
    equity[1:] *= np.where(rng.random(banks - 1) < 0.1 * (not solvent), -0.2, 1)
    columns = {
        "bank": range(banks),
        "country": rng.choice(["X", "Y"], banks),
        "equity": equity,
        "rwa": weighted + assets * rng.choice([1e-3, 0.3], banks),
        "expected_loss": assets * rng.uniform(0, 0.01, banks),
        "less": rng.uniform(0.5, 1, banks),
        "more": rng.uniform(1, 1.5, banks),
    }
    return [list(columns), *zip(*columns.values(), strict=True)]


def asset_rows(rng, held, weights):
    rows = [["asset", "marketable", "adv", "volatility", "risk_weight", "issuer", "sector", "country"]]
    for m, weight in enumerate(weights):
        volume = (held[m] + 1) * rng.lognormal(-1, 1)
        rows.append([f"a{m}", 1, volume, rng.uniform(0.005, 0.03), weight, *rng.choice(["X", "Y", ""], 3)])
    return [*rows, [f"a{len(weights)}", 0, *[""] * 5, "X"]]


def scenario_rows(rng, banks, markets):
    """Falls and rises of prices, credit losses and write-backs on any holding, and charges."""
    size = rng.choice([0.05, 0.3, 1])
    falls = np.append(size * rng.uniform(-0.3, 1, markets) * (rng.random(markets) < 0.5), 0)
    rows = [["", "", 0.01]] + [["", f"a{m}", fall] for m, fall in enumerate(falls) if fall]
    for i in range(banks):
        rows += [[i, f"a{m}", size * rng.uniform(-0.2, 1 - fall)] for m, fall in enumerate(falls) if rng.random() < 0.3]
        rows += [[i, "", rng.uniform(-0.3, 1.3)]] * (rng.random() < 0.3)
    return [["scenario", "bank", "asset", "weight"], *(["s", *row] for row in rows)]


def write_odd_system(rng, folder, banks, solvent):
    weights = np.append(0.3, rng.choice([0, 0.1, 0.5, 1], rng.choice([0, 1, 4, 10])))
    size = rng.lognormal(4, rng.choice([0.2, 2]), banks)
    holdings = odd_holdings(rng, size, len(weights) + 1)
    lender, borrower, amount = odd_loans(rng, size, holdings.sum(1))
    assets = holdings.sum(1) + np.bincount(lender, amount, banks)
    files = {
        "banks": bank_rows(rng, assets, holdings[:, :-1] @ weights, solvent),
        "assets": asset_rows(rng, holdings.sum(0), weights),
        "holdings": [["bank", "asset", "amount"], *([i, f"a{m}", x] for (i, m), x in np.ndenumerate(holdings) if x)],
        "interbank": [["lender", "borrower", "amount"], *zip(lender, borrower, amount, strict=True)],
        "scenarios": scenario_rows(rng, banks, len(weights)),
    }
    folder.mkdir()
    for name, rows in files.items():
        write_csv(folder / f"{name}.csv", rows)
    funding = random_funding(rng.spawn(1)[0], holdings, len(weights))
    return add_funding(folder, funding, holdings, len(weights), range(banks))


def odd_parameters(rng, ranges):
    """Up to three axes in any order, and some other parameters away from their defaults."""
    parameters = {"shock": [0, *np.sort(rng.random(9) ** 2), 1]}
    for turn, name in enumerate(rng.permutation(list(ranges))[: rng.integers(1, len(ranges) + 1)]):
        values = [ranges[name][0], *np.sort(rng.uniform(*ranges[name], 2)), ranges[name][1]]
        parameters[name] = values if turn < 2 else float(rng.choice(values))
        if name in BY_BANK and rng.random() < 0.25:
            parameters[name] = {"column": "more" if name == "max_leverage" else "less", "times": parameters[name]}
    return {name: parameters[name] for name in rng.permutation(list(parameters))}


def odd_sweep(model, seed, folder, banks=None):
    rng = np.random.default_rng([seed, *model.encode()])
    banks = banks or rng.choice([2, 3, 9, 20, 70])
    chosen = {name: values[rng.integers(len(values))] for name, values in (CHOICES[model] | REBUILT).items()}
    if model == "liquidity":
        del chosen["allocation"]
    return {
        "model": {"optimal": "cascade", "joint": "coupled"}.get(model, model),
        "system": write_odd_system(rng, folder, banks, solvent=model in ("accounting", "bail-in")),
        "parameters": odd_parameters(rng, RANGES[model]) | chosen,
        "details": ["banks"] * (seed % 2),
    } | ({"draws": 2} if model == "bail-in" else {"scenario": "s"})
