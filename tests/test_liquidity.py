"""The liquidity model: its cases, its properties, its data, and the questions that can be asked of it."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, RandomSystem, assert_close, check_cases, steps, table, write_csv, write_system

FUNDED = {"synthetic": {"version": 3, "banks": 12, "markets": 9}}


def sweep_on(system, **parameters):
    return {"model": "liquidity", "system": system, "parameters": parameters}


def random_system(sg, seed):
    return RandomSystem(23, seed).write(sg.fresh("system"))


def small_system(sg, bank=None, bonds=None, loans=None, duration=5):
    """One bank with 10 of cash among 40 of loans, and 60 of bonds, of which 50 are at cost."""
    own = {"bank": "a", "equity": 8, "cash": 10, "runnable": 70, "unrealised": 2} | (bank or {})
    assets = [["asset", "marketable", "duration"], ["bonds", 1, duration], ["loans", 0, ""]]
    folder = write_system(sg, [list(own), list(own.values())], assets, [])
    rows = [["a", "bonds", *(bonds or [60, 50, 0])], ["a", "loans", *(loans or [40, "", ""])]]
    write_csv(folder / "holdings.csv", [["bank", "asset", "amount", "at_cost", "margined"], *rows])
    return folder


@pytest.mark.parametrize("options", ["--backend cpu", "--backend reference", "--backend cpu --isa portable"])
def test_shared_cases(sg, shared, options):
    check_cases(sg, shared, *sorted((shared / "cases-liquidity").glob("*/")), "--", *options.split())


def test_the_run_at_which_sales_begin(sg, shared):
    sweep = sweep_on(shared / "data/svb2022", impact="none", stressed_run=0, advance_rate={"column": "advance"})
    sweep["parameters"]["run"] = steps(0, 1, 11)
    found = sg.run(sweep, "--solve", "run", "--until", "sold>0", command="frontier").frontier
    assert round(found.run[0], 6) == 0.236916


@pytest.mark.parametrize("seed", range(3))
def test_proposition_1_of_jiang_and_others(sg, seed):
    """With cash and equity c, runnable l and a price p, a run beyond c / ((1 - p) l) fails the bank."""
    rng = np.random.default_rng(seed)
    cash, duration = rng.uniform(0.03, 0.2, 30), rng.uniform(1, 12, 30)
    runnable = rng.uniform(0.3, 1, 30) * (1 - cash)
    banks = [["bank", "equity", "cash", "runnable"], *zip(range(30), cash, cash, runnable, strict=True)]
    assets = [["asset", "marketable", "duration"], ["cash", 0, 0], *([i, 1, duration[i]] for i in range(30))]
    folder = write_system(sg, banks, assets, [])
    rows = [row for i in range(30) for row in ([i, i, 1 - cash[i], 1 - cash[i]], [i, "cash", cash[i], 0])]
    write_csv(folder / "holdings.csv", [["bank", "asset", "amount", "at_cost"], *rows])
    limit = cash / (-np.expm1(-0.04 * duration) * runnable)
    runs = sorted(float(value * side) for value in limit[limit < 0.99][:4] for side in (1 - 1e-9, 1 + 1e-9))
    sweep = sweep_on(folder, impact="none", run_trigger=-1, rate_shift=0.04, run=[0, *runs], stressed_run=runs)
    rows = sg.run(sweep | {"details": "banks"}).banks
    assert rows.failed.nunique() == 2
    assert (rows.failed == (rows.run > limit[rows.bank])).all()
    assert (rows.failed_upper == (np.maximum(rows.run, rows.stressed_run) > limit[rows.bank])).all()


@pytest.mark.parametrize("seed", range(4))
def test_runs_never_help_and_credit_never_harms(sg, seed):
    grid = {"rate_shift": [-0.01, 0.005, 0.02], "run": steps(0, 1, 9), "advance_rate": steps(0, 0.95, 6)}
    more = {"max_leverage": 60, "impact": "linear"} if seed % 2 else {}
    sweep = sweep_on(random_system(sg, seed), **grid, **more, depth=5, recovery=0.7, loan_discount=0.3)
    run = sg.run(sweep | {"details": "banks"})
    assert (run.results.status == "ok").all() and run.results.defaults.nunique() > 3 and 0 in set(run.results.unique)
    assert (run.banks.failed <= run.banks.failed_upper).all()
    assert (run.banks.equity_after >= run.banks.equity_after_upper - 1e-6).all()
    for column in ["defaults", "defaults_upper", "equity_loss_share", "equity_loss_share_upper"]:
        values = run.results[column].to_numpy().reshape(3, 9, 6)
        assert (np.diff(values, axis=1) >= -1e-8).all() and (np.diff(values, axis=2) <= 1e-8).all()


def test_a_bank_by_hand(sg):
    sweep = sweep_on(small_system(sg), impact="none", stressed_run=0, run=[0.1, 0.5], advance_rate=[0, 0.5])
    rows = sg.run(sweep | {"details": "banks"}).banks
    # At a run of 35 it needs 25: 10 from the bonds at market, and 15 of the 50 at cost, with that share of their loss.
    assert_close(rows.sold, [0, 0, 25, 0])
    assert_close(rows.borrowed, [0, 0, 0, 25])
    assert_close(rows.realised_loss, [0, 0, 0.6, 0])
    assert_close(rows.marked_equity, [6] * 4)
    assert_close(rows.own_run, rows.run)


def test_numpy_yardstick_agrees(sg):
    sg("generate", "funded", "--version", 3, "--banks", 5, "--markets", 4)
    script = [sys.executable, ROOT / "benchmarks/liquidity_yardstick.py", sg.folder / "funded"]
    checksum = float(subprocess.run(script, check=True, capture_output=True, text=True).stdout.split("=")[-1])
    results = sg.run("bench-liquidity", "--system", "funded").results
    assert_close(results.equity_loss_share.sum() + results.equity_loss_share_upper.sum(), checksum)


def test_explain_gives_the_causes_of_the_details(sg):
    seen = set()
    for seed, (saleable, depth, shock) in enumerate([(0, 6, 0.03), (1, 6, 0.03), (0.1, 0.1, 0.03), (1, 6, 0.2)]):
        sweep = sweep_on(random_system(sg, seed), rate_shift=0.012, run=0.6, depth=depth, saleable=saleable)
        sweep["parameters"]["shock"] = shock
        sweep["scenario"] = "mixed"
        run, explained = sg.run(sweep | {"details": "banks"}), sg.run(sweep, command="explain")
        assert list(explained.banks.cause.fillna("")) == list(run.banks.cause.fillna(""))
        assert_close(explained.flows.loss.sum(), run.results.fire_sale_loss[0] + run.results.interbank_loss[0])
        seen |= set(run.banks.cause.dropna())
    assert seen >= {"shock", "fire-sale", "interbank", "realised", "illiquid"}


def test_searches_and_draws(sg):
    sweep = sweep_on(FUNDED, rate_shift=0.02, run=0.75, depth=30, loan_discount=0.2, recovery=0.6)
    before = sg.run(sweep).results.defaults[0]
    mended = sg.run(sweep, "--until", "defaults<=0", command="recapitalise")
    assert before > 0 and sg.run(sweep, "--system", mended.folder / "system").results.defaults[0] == 0
    mix = sweep | {"scenario": ["south", "trading-book"]}
    worst = sg.run(mix, "--maximise", "defaults", "--initial-loss", "30%", command="worst")
    assert worst.results.defaults[0] > before
    drawn = sweep | {"draws": 40, "by": "kind"}
    drawn["parameters"] = sweep["parameters"] | {"run": {"distribution": "uniform", "from": 0.3, "to": 0.9}}
    assert sg.run(drawn).results.defaults.nunique() > 2 and "passed" in sg.verify(drawn)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"bank": {"runnable": -1}}, "banks.csv:2: runnable is -1"),
        ({"bank": {"cash": 41}}, "banks.csv:2: cash is 41"),
        ({"bonds": [60, 0, 0]}, "banks.csv:2: unrealised is 2"),
        ({"bonds": [60, 60.1, 0]}, "holdings.csv:2: at_cost is 60.1"),
        ({"bonds": [60, 50, -1]}, "holdings.csv:2: margined is -1"),
        ({"loans": [40, 1, 0]}, "holdings.csv:3: at_cost is 1"),
        ({"loans": [40, 0, 1]}, "holdings.csv:3: margined is 1"),
        ({"duration": -2}, "assets.csv:2: duration is -2"),
    ],
)
def test_refusals_leave_other_models_alone(sg, change, words):
    folder = small_system(sg, **change)
    assert words in sg("check", folder, status=2).stderr
    assert words in sg.refusal(sweep_on(folder, impact="none"))
    sg.run({"model": "neva", "system": folder, "scenario": {"each": "asset"}, "parameters": {"shock": 0.1}})


def test_check_sums_up_and_allows_rounding(sg):
    printed = sg("check", small_system(sg, {"cash": 40 + 1e-9, "outflow": "none given"}, [60, 60 + 1e-9, 90])).stdout
    assert "runnable:  70 in all" in printed and "margined:  90 in all" in printed and "from 5 to 5" in printed


@pytest.mark.parametrize(
    ("change", "parameters", "words"),
    [
        ({"duration": ""}, {"rate_shift": 0.01}, "no asset has a duration"),
        ({}, {"rate_shift": 0.5}, "5000 basis points"),
        ({"bank": {"runnable": 0}}, {"run": 0.2}, "no bank has runnable funding"),
        ({}, {"shock": 0.1}, "shock changes nothing without a scenario"),
    ],
)
def test_idle_settings_warn(sg, change, parameters, words):
    assert words in sg.run(sweep_on(small_system(sg, **change), impact="none", **parameters)).stderr


def test_durations_as_weights_are_rates_to_first_order(sg):
    folder = small_system(sg, {"unrealised": 0}, [60, 0, 0])
    scenario = {"name": "rates", "weights": "duration"}
    other = {"model": "neva", "system": folder, "scenario": scenario, "parameters": {"shock": 1e-4}}
    assert_close(sg.run(other).results.initial_loss, [0.03])
    assert_close(sg.run(sweep_on(folder, impact="none", rate_shift=1e-4)).results.initial_loss, [0.03], 3e-4)
    assert "duration" in sg.refusal(other | {"scenario": scenario | {"weights": "duraton"}})


def test_version_3_adds_to_the_banks_of_version_2(sg):
    for version in (2, 3):
        sg("generate", f"v{version}", "--version", version)
    old, new = (table(sg.folder / f"v{version}/banks.csv") for version in (2, 3))
    assert new[old.columns][:51].equals(old) and set(new.kind[51:]) == {"bond-fund", "pension-fund"}
    assert "warning" not in sg("check", "v3").stderr


def filings():
    """Two quarters of two banks, and a foreign branch."""
    columns = ["CERT", "NAME", "STALP", "ASSET", "EQ", "CHBAL", "SC", "SCHA", "SCHF", "LNLSNET", "DEPUNINS"]
    rows = [[7, "First", "WI", 100, 9, 5, 30, 20, 16, 60, 40], [8, "Second", "NY", 50, 6, 2, 0, 0, 0, 45, 11]]
    quarter = pd.DataFrame([*rows, [9, "Branch", "NY", 80, None, 1, 0, 0, 0, 70, 0]], columns=columns)
    return pd.concat([quarter.assign(REPDTE=20251231, EQ=quarter.EQ + 1), quarter.assign(REPDTE=20260331)])


@pytest.mark.parametrize("form", ["csv", "xlsx"])
@pytest.mark.parametrize("dates", [False, True])
def test_import_of_one_quarter(sg, form, dates):
    rows, path = filings(), sg.folder / f"fdic.{form}"
    rows = rows.assign(REPDTE=pd.to_datetime(rows.REPDTE.astype(str))) if dates else rows
    (rows.to_csv if form == "csv" else rows.to_excel)(path, index=False)
    assert "2025Q4, 2026Q1" in sg("import", "fdic", path, "--out", "us", status=2).stderr
    said = sg("import", "fdic", path, "--out", "us", "--quarter", "2026-03-31").stderr
    assert "left out 1 rows" in said and "durations" in said
    banks, holdings = table(sg.folder / "us/banks.csv"), table(sg.folder / "us/holdings.csv")
    assert banks[["bank", "equity", "cash", "runnable", "unrealised"]].values.tolist() == [
        [7, 9, 5, 40, 4],
        [8, 6, 2, 11, 0],
    ]
    assert holdings[["amount", "at_cost"]].values.tolist() == [[26, 16], [60, 0], [10, 0], [45, 0], [5, 0]]


def test_import_names_a_bad_line(sg):
    filings()[3:].assign(LNLSNET=[60, 51, 70]).to_csv(sg.folder / "fdic.csv", index=False)
    assert "fdic.csv:3: ASSET is 50" in sg("import", "fdic", "fdic.csv", "--out", "us", status=2).stderr
    assert not (sg.folder / "us").exists()


def test_import_equals_the_shared_system(sg, shared):
    sg("import", "fdic", shared / "data/raw/fdic-2026q1.csv", "--out", "us")
    for name in ("banks", "assets", "holdings"):
        want = table(shared / f"data/us2026/{name}.csv").drop(columns="duration", errors="ignore")
        assert table(sg.folder / f"us/{name}.csv")[want.columns].equals(want)
