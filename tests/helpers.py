import csv
import json
import os
import re
import subprocess
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"
MODELS = [
    "cascade",
    "optimal",
    "neva",
    "coupled",
    "joint",
    "debtrank",
    "equilibrium",
    "accounting",
    "bail-in",
    "liquidity",
]


def table(path):
    return pd.read_csv(path, keep_default_na=False, na_values=[""], float_precision="round_trip")


def write_csv(path, rows):
    with open(path, "w", newline="", encoding="utf-8") as file:
        csv.writer(file, lineterminator="\n").writerows(rows)


def write_system(sg, banks, assets, holdings, loans=()):
    folder = sg.fresh("system")
    folder.mkdir()
    write_csv(folder / "banks.csv", banks)
    write_csv(folder / "assets.csv", assets)
    write_csv(folder / "holdings.csv", [["bank", "asset", "amount"], *holdings])
    write_csv(folder / "interbank.csv", [["lender", "borrower", "amount"], *loans])
    return folder


def cache_entry(build, name):
    return re.search(rf"(?m)^{name}:\w+=(.*)", (build / "CMakeCache.txt").read_text())[1]


def steps(first, last, count, **more):
    return {"from": first, "to": last, "steps": count, **more}


@dataclass
class Result:
    folder: Path
    stderr: str

    def __getattr__(self, name):
        return table(self.folder / f"{name}.csv")

    @property
    def manifest(self):
        return json.loads((self.folder / "run.json").read_text())

    def bytes(self, name="results.csv"):
        return (self.folder / name).read_bytes()


SANITIZER_OPTIONS = {
    "LSAN_OPTIONS": f"suppressions={ROOT}/tests/leaks.supp:print_suppressions=0",
    # The leak check guesses the bounds of a loaded module's thread-local storage, and crashes when it guesses wrong.
    "ASAN_OPTIONS": "intercept_tls_get_addr=0",
}


class Program:
    def __init__(self, build, folder, backend="cpu"):
        self.path, self.folder, self.backend, self.count = build / "stressgrid", folder, backend, 0
        self.env = os.environ | SANITIZER_OPTIONS
        self.sanitized = "address" in cache_entry(build, "STRESSGRID_SANITIZE")

    def __call__(self, *words, status=0, env=None, **more):
        done = subprocess.run(
            [self.path, *map(str, words)],
            cwd=self.folder,
            env=self.env | (env or {}),
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            **more,
        )
        assert "Sanitizer" not in done.stderr and "runtime error" not in done.stderr, done.stderr
        assert status is None or done.returncode == status, f"exit {done.returncode}\n{done.stdout}{done.stderr}"
        return done

    def fresh(self, name):
        self.count += 1
        return self.folder / f"{name}{self.count}"

    def sweep(self, content):
        """A file from a sweep's text or dictionary; a path or a shipped name passes through."""
        if isinstance(content, Path) or (isinstance(content, str) and ":" not in content):
            return content
        path = self.fresh("sweep").with_suffix(".yaml")
        text = content if isinstance(content, str) else json.dumps(content, default=str, ensure_ascii=False)
        path.write_text(text, encoding="utf-8")
        return path

    def run(self, sweep, *words, command="run", plots=False, **more):
        out = self.fresh("out")
        flags = [] if plots else ["--no-plots"]
        done = self(command, self.sweep(sweep), "--out", out, "--backend", self.backend, *flags, *words, **more)
        return Result(out, done.stderr)

    def both_ways(self, sweep):
        """The results with the axes as given, and with them reversed, which gives each point other neighbours."""
        forward = self.run(sweep).results
        backward = self.run(sweep | {"parameters": dict(reversed(sweep["parameters"].items()))}).results
        keys = list(forward.columns[: forward.columns.get_loc("initial_loss")])
        return (rows.sort_values(keys, ignore_index=True) for rows in (forward, backward[forward.columns]))

    def verify(self, sweep, *words, **more):
        return self("verify", self.sweep(sweep), "--backend", self.backend, *words, **more).stdout

    def refusal(self, sweep, *words):
        result = self.run(sweep, *words, status=2)
        assert not result.folder.exists()
        return result.stderr

    def csv(self, *words):
        path = self.fresh("printed")
        path.write_text(self(*words).stdout, encoding="utf-8")
        return table(path)


def random_funding(rng, holdings, markets):
    """The liquidity model's columns, as shares of what bounds them. A fifth of the banks behave as funds."""
    banks, assets = holdings.shape
    marketable = np.arange(assets) < markets
    return {
        "cash": rng.uniform(0, 0.15, banks),
        "runnable": rng.uniform(0, 0.7, banks),
        "outflow": rng.uniform(0, 0.01, banks),
        "unrealised": rng.uniform(-0.02, 0.04, banks),
        "flow_sensitivity": rng.uniform(0, 3, banks) * (rng.random(banks) < 0.2),
        "at_cost": np.clip(rng.uniform(-0.5, 1.3, holdings.shape), 0, 1) * marketable,
        "margined": rng.uniform(0, 2, holdings.shape) * (rng.random(holdings.shape) < 0.15) * marketable,
        "duration": rng.uniform(0, 6, assets) * (rng.random(assets) < 0.8) * np.where(marketable, 1, 0.2),
    }


def add_funding(folder, funding, holdings, markets, banks):
    """Adds those columns to a system's files, whose rows are in the order of `banks`, and then of the assets."""
    banks = list(banks)
    at_cost = funding["at_cost"] * holdings
    held = holdings[banks] != 0
    columns = {
        "banks": {
            "cash": (funding["cash"] * holdings[:, markets:].sum(1))[banks],
            "runnable": (funding["runnable"] * holdings.sum(1))[banks],
            "outflow": (funding["outflow"] * holdings.sum(1))[banks],
            "unrealised": (funding["unrealised"] * at_cost.sum(1))[banks],
            "flow_sensitivity": funding["flow_sensitivity"][banks],
        },
        "holdings": {"at_cost": at_cost[banks][held], "margined": (funding["margined"] * holdings)[banks][held]},
        "assets": {"duration": funding["duration"]},
    }
    for name, added in columns.items():
        with open(folder / f"{name}.csv", encoding="utf-8") as file:
            rows = list(csv.reader(file))
        cells = [list(added), *zip(*added.values(), strict=True)]
        write_csv(folder / f"{name}.csv", [[*row, *more] for row, more in zip(rows, cells, strict=True)])
    return folder


class RandomSystem:
    """Some banks have no securities, and some no interbank links. The last three assets are not marketable."""

    def __init__(self, banks, seed, markets=7):
        rng = np.random.default_rng(seed)
        assets = markets + 3
        size = rng.lognormal(6, 1, banks)
        self.markets = markets
        self.holdings = rng.random((banks, assets)) * (rng.random((banks, assets)) < 0.6) * size[:, None]
        self.holdings[:, -1] += size
        self.holdings[3::5, :markets] = 0
        self.loans = rng.random((banks, banks)) * (rng.random((banks, banks)) < min(1, 6 / banks)) * (1 - np.eye(banks))
        self.loans *= 0.08 * np.minimum.outer(size, size)
        self.loans[2::7] = self.loans[:, 2::7] = 0
        self.equity = (self.holdings.sum(1) + self.loans.sum(1)) / rng.uniform(12, 32, banks)
        self.rwa = self.equity / rng.uniform(0.14, 0.19, banks)
        self.expected_loss = self.equity * rng.uniform(0.02, 0.1, banks)
        self.volatility = rng.uniform(0.002, 0.005, markets)
        self.adv = (self.holdings[:, :markets].sum(0) + size.mean()) * rng.uniform(0.02, 0.1, markets)
        self.weights = rng.uniform(-0.05, 1, banks)
        self.funding = random_funding(rng, self.holdings, markets)

    def lend_by_country(self, seed):
        """Countries of one to nine banks, scattered over the file. Each has lenders of its own, who pass a few over."""
        rng = np.random.default_rng(seed)
        banks = len(self.equity)
        country = rng.permutation(np.repeat(np.arange(banks), np.arange(banks) % 9 + 1)[:banks])
        lends = (rng.random((banks, banks)) < 0.7)[:, country] | (country[:, None] == country)
        lends &= (rng.random((banks, banks)) < 0.98) & ~np.eye(banks, dtype=bool)
        lends[:, 2] = False
        lends[3:, 5] = False
        self.loans = lends * rng.random((banks, banks)) * np.minimum.outer(self.equity, self.equity) * 8 / banks
        return self

    def write(self, folder, unit=1.0, order=None):
        folder.mkdir()
        banks = list(range(len(self.equity)) if order is None else order)
        assets = range(self.holdings.shape[1])
        write_csv(
            folder / "banks.csv",
            [["bank", "country", "equity", "rwa", "expected_loss"]]
            + [
                [f"b{i}", "XYZ"[i % 3], self.equity[i] * unit, self.rwa[i] * unit, self.expected_loss[i] * unit]
                for i in banks
            ],
        )
        write_csv(
            folder / "assets.csv",
            [["asset", "country", "sector", "issuer", "marketable", "adv", "volatility", "risk_weight"]]
            + [
                [f"a{m}", "XYZW"[m % 4], ["bonds", "shares", ""][m % 3], ["p", "q", "p", ""][m % 4], m < self.markets]
                + ([self.adv[m] * unit, self.volatility[m], [0.1, 0.5][m % 2]] if m < self.markets else [""] * 3)
                for m in assets
            ],
        )
        write_csv(
            folder / "holdings.csv",
            [["bank", "asset", "amount"]]
            + [[f"b{i}", f"a{m}", self.holdings[i, m] * unit] for i in banks for m in assets if self.holdings[i, m]],
        )
        write_csv(
            folder / "interbank.csv",
            [["lender", "borrower", "amount"]]
            + [[f"b{i}", f"b{j}", self.loans[i, j] * unit] for i in banks for j in banks if self.loans[i, j]],
        )
        last = f"a{assets[-1]}"
        write_csv(
            folder / "scenarios.csv",
            [["scenario", "bank", "asset", "weight"]]
            + [["credit", f"b{i}", last, self.weights[i]] for i in banks]
            + [["prices", "", f"a{m}", 1] for m in range(self.markets)]
            + [["mixed", "", "a0", 0.5], ["mixed", "", last, 0.3], ["mixed", "b0", "", 0.9], ["mixed", "", "", 0.1]],
        )
        return add_funding(folder, self.funding, self.holdings * unit, self.markets, banks)


def sweep_for(model, system, details=False):
    """A small grid that reaches every branch of a model, with a number of points that fills no tile."""
    shock = [0, 0.013, 0.05, 0.21, 1]
    parameters, tables = {
        "cascade": (
            {"shock": shock, "impact": ["exponential", "linear"], "depth": [0.07, 1, 9], "shortfall": 0.6},
            ["banks", "assets", "rounds", "fit", "stepwise"],
        ),
        "optimal": ({"liquidation": "optimal", "shock": shock, "depth": [0.3, 4, 90]}, ["banks", "assets", "rounds"]),
        "neva": (
            {
                "shock": shock,
                "seniority": ["external-first", "equal"],
                "recovery": [0, 0.6, 1],
                "volatility": [0, 0.4, 1.3],
            },
            ["banks"],
        ),
        "coupled": (
            {"recovery": [0, 0.7], "shock": shock, "volatility": [0, 0.8], "depth": [0.2, 3]},
            ["banks", "assets", "rounds"],
        ),
        "joint": (
            {"coupling": "joint", "recovery": [0, 0.7], "shock": shock, "volatility": [0, 0.8]},
            ["banks", "assets", "rounds", "fit"],
        ),
        "debtrank": (
            {"shock": shock, "propagation": ["once", "repeated"], "importance": ["equity", "assets", "interbank"]},
            ["banks"],
        ),
        "equilibrium": ({"shock": shock, "kappa": [1, 9, 200], "max_leverage": [20, 33, 50]}, ["banks", "assets"]),
        "liquidity": (
            {
                "shock": [0, 0.013, 0.21],
                "rate_shift": [-0.01, 0.012],
                "run": [0, 0.2, 0.9],
                "advance_rate": [0, 0.8],
                "impact": ["exponential", "linear", "none"],
                "depth": 9,
                "max_leverage": 45,
                "recognition": 0.2,
                "recovery": 0.5,
                "tolerance": 1e-13,
            },
            ["banks", "assets"],
        ),
        "accounting": ({"shock": shock, "depth": [0.01, 1, 100]}, ["banks", "assets", "rounds"]),
        "bail-in": (
            {
                "shock": [0, 0.1, 0.3, 0.6, 0.9],
                "issuer_substitution": [0, 0.3],
                "sector_substitution": 0.1,
                "pecking_dispersion": 0.3,
                "activation": [0.3, 0.8],
            },
            ["banks", "assets", "rounds", "sectors"],
        ),
    }[model]
    sweep = {
        "model": {"optimal": "cascade", "joint": "coupled"}.get(model, model),
        "system": system,
        "parameters": parameters,
    }
    sweep |= {"draws": 3} if model == "bail-in" else {"scenario": ["credit", "prices", "mixed"]}
    return sweep | ({"details": tables} if details else {})


def assert_close(got, want, tolerance=1e-9):
    """Relative to the largest expected value. A NaN matches only a NaN."""
    got, want = np.asarray(got, float), np.asarray(want, float)
    assert got.shape == want.shape
    scale = np.nanmax(np.abs(want), initial=1e-3)
    np.testing.assert_allclose(got, want, rtol=tolerance, atol=tolerance * scale, equal_nan=True)


def check_cases(program, shared, *words):
    done = subprocess.run(
        [shared / "check-cases", program.path, *words], env=program.env, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr


LIMITS = {
    "liquidation": ["proportional", "optimal"],
    "failure_ratio": 0.015,
    "opening_breach": "tolerate",
    "max_leverage": 25,
}
DEBTORS = {"recovery": 0.4, "volatility": 0.5}
CAPITAL_SWEEPS = {
    "cascade": ("cascade", LIMITS | {"depth": {"column": "risk_weight", "times": 4}}),
    "equilibrium": ("equilibrium", {"depth": {"column": "risk_weight", "times": 20}}),
    "liquidity": ("liquidity", {"depth": {"column": "risk_weight", "times": 40}, "rate_shift": 0.004, "run": 0.2}),
    "path-cascade": ("cascade", LIMITS),
    "path-neva": ("neva", DEBTORS | {"valuation": ["uniform", "merton"], "seniority": "equal"}),
    "path-coupled": ("coupled", LIMITS | DEBTORS | {"coupling": ["sequential", "joint"]}),
}


def capital_sweep(program, name, seed=1):
    """With groups, a hurdle and two policies. Banks have an income, and the second has no equity."""
    system = RandomSystem(19, seed)
    income = system.equity * np.random.default_rng(seed).uniform(-0.02, 0.2, 19)
    system.equity[1] *= -0.1
    folder = system.write(program.fresh("system"))
    table(folder / "banks.csv").assign(income=income).to_csv(folder / "banks.csv", index=False)
    model, parameters = CAPITAL_SWEEPS[name]
    more = {"capital": {"countries": ["X"], "of_assets": 0.01}} | (
        {} if model == "neva" else {"markets": {"countries": ["Y"], "depth": 2}}
    )
    return {
        "model": model,
        "system": folder,
        "path" if "path" in name else "scenario": ["mixed", "credit", "prices"],
        "by": ["all", "country", "bank"],
        "details": "banks",
        "policies": {"baseline": {}, "more": more},
        "parameters": {"shock": [0.003, 0.01, 0.03, 0.1], "hurdle": [0.05, 0.1]} | parameters,
    }
