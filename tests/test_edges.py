"""Answers that must say when they are none, the searches against simple rules, and mixed precision on awkward systems."""

import os
import pty
import re
import subprocess

import numpy as np
import pytest
from helpers import ROOT, RandomSystem, write_system

QUESTIONS = ROOT / "tests/inputs/questions"
UNFINISHED = QUESTIONS / "unfinished/sweep.yaml"


def test_explain_says_that_it_was_cut_short(sg):
    said = sg.run(UNFINISHED, command="explain").stderr
    assert (
        "warning: this point did not converge" in said and "0 of 3 banks fail; but the contagion was cut short" in said
    )
    said = sg.run(UNFINISHED, "--set", "max_rounds=100", command="explain").stderr
    assert "2 of 3 banks fail" in said and "cut short" not in said


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("run", []),
        ("frontier", ["--set", "shock=[0, 0.5]", "--solve", "shock", "--until", "defaults>=1"]),
        ("worst", ["--set", "scenario=[s, t]", "--maximise", "defaults", "--initial-loss", "4.6"]),
        ("recapitalise", ["--until", "defaults<=0"]),
    ],
)
def test_every_question_tells_of_points_that_did_not_converge(sg, command, words):
    assert any("did not converge" in text for text in sg.run(UNFINISHED, *words, command=command).manifest["warnings"])


def test_no_tail_figure_rests_on_dropped_draws(sg):
    said = sg.run(QUESTIONS / "dropped-tail/sweep.yaml").stderr
    assert "no tail figure is given" in said and "in a hundred" not in said
    assert "in a hundred" in sg.run(QUESTIONS / "dropped-tail/sweep.yaml", "--set", "shock=0.5").stderr


@pytest.mark.parametrize("model", ["cascade", "neva", "coupled"])
def test_explain_counts_the_failures_of_a_run(sg, model):
    """A write-back lifts a bank that had no equity."""
    banks = [["bank", "equity"], ["A", 0], ["B", 5], ["C", -1]]
    assets = [["asset", "marketable", "depth"], ["x", False, ""], ["y", True, 1e6]]
    folder = write_system(sg, banks, assets, [[bank, "x", 50] for bank in "ABC"] + [["B", "y", 5]], [["B", "C", 1]])
    (folder / "scenarios.csv").write_text("scenario,bank,asset,weight\ns,A,x,-1\ns,B,x,1\n")
    sweep = {"model": model, "system": folder, "scenario": "s", "parameters": {"shock": 0.01}}
    assert sg.run(sweep, command="explain").banks.failed.sum() == sg.run(sweep).results.defaults[0] == 1


def test_a_bank_may_need_more_than_its_assets(sg):
    capital = sg.run(
        QUESTIONS / "more-than-its-assets/sweep.yaml", "--until", "defaults<=0", command="recapitalise"
    ).capital
    assert 6 < capital.extra[0] < 6.001 and capital.extra[1] == 0


def test_worst_is_no_milder_than_the_smallest_banks_first(sg):
    system = RandomSystem(90, seed=3)
    sweep = {"model": "neva", "system": system.write(sg.fresh("system")), "scenario": {"each": "bank"}}
    words = ["--set", "recovery=1", "--set", "volatility=0", "--maximise", "defaults", "--initial-loss", "20%"]
    by_rule = (np.sort(system.equity).cumsum() <= 0.2 * system.equity.sum()).sum()
    assert sg.run(sweep, *words, command="worst").results.defaults[0] >= by_rule


def test_recapitalise_asks_no_more_than_letting_the_neediest_fail(sg):
    size = np.random.default_rng(1).lognormal(5, 1, 40)
    equity, ids = size * np.random.default_rng(2).uniform(0.03, 0.09, 40), [f"b{i}" for i in range(40)]
    banks, holdings = [["bank", "equity"], *zip(ids, equity, strict=True)], zip(ids, "x" * 40, size, strict=True)
    folder = write_system(sg, banks, [["asset", "marketable"], ["x", False]], holdings)
    sweep = {
        "model": "neva",
        "system": folder,
        "scenario": {"name": "s", "assets": ["x"]},
        "parameters": {"shock": 0.1},
    }
    found = sg.run(sweep, "--until", "defaults<=15", command="recapitalise").capital.extra.sum()
    assert found == pytest.approx(np.sort(0.1 * size - equity)[:-15].sum(), rel=1e-3)


def test_the_searches_on_the_banks_of_2020(sg, shared):
    if sg.sanitized:
        pytest.skip("too slow under the sanitizers")
    settings = {"recovery": 1, "volatility": 0}
    sweep = {"model": "neva", "system": shared / "data/eba2020", "scenario": {"each": "bank"}, "parameters": settings}
    assert sg.run(sweep, "--maximise", "defaults", "--initial-loss", "5%", command="worst").results.defaults[0] >= 47
    sweep |= {"scenario": "eba-adverse", "parameters": settings | {"shock": 0.3}}
    for allowed, by_rule in [(3, 3123062), (60, 282209)]:
        assert (
            sg.run(sweep, "--until", f"defaults<={allowed}", command="recapitalise").capital.extra.sum() < by_rule + 1
        )


def test_a_search_shows_its_stage_tries_and_best(sg):
    terminal, child = pty.openpty()
    words = ["recapitalise", "two-scenarios", "--until", "defaults<=0", "--no-plots", "--backend", "reference"]
    with subprocess.Popen([sg.path, *words], cwd=sg.folder, env=sg.env, stderr=child) as process:
        os.close(child)
        shown = b""
        try:
            while not re.search(rb"\] [a-z ]+, \d+ tried, best EUR", shown):
                shown += os.read(terminal, 4096)
        finally:
            process.kill()
            os.close(terminal)
    assert b"%" not in shown


@pytest.mark.parametrize(
    "words", [["--precision", name] for name in ("f64", "f32", "mixed")] + [["--backend", "reference"]]
)
def test_a_bank_exactly_at_its_limit_sells_nothing(sg, words):
    assert sg.run(QUESTIONS / "at-the-limit/sweep.yaml", *words).results.fire_sale_loss[0] == 0


def test_mixed_precision_with_a_bank_without_equity(sg):
    rows = sg.run(QUESTIONS / "no-equity/sweep.yaml", "--precision", "mixed").results
    assert rows.second_round_loss[0] == pytest.approx(4.7517, abs=1e-4)


def at_the_limit(system):
    system.equity[::2] = (system.holdings.sum(1) + system.loans.sum(1))[::2] / 33


def without_equity(system):
    system.equity[::3] = 0


def supercritical(system):
    system.loans *= 30


AWKWARD = {
    "limit": (at_the_limit, 1),
    "no-equity": (without_equity, 1),
    "supercritical": (supercritical, 1),
    "huge": (lambda _: None, 1e18),
    "large": (lambda _: None, 1e10),
    "tiny": (lambda _: None, 1e-22),
}
SHOCKS = [0, 1e-9, 1e-7, 1e-5, 1e-3, 0.02, 0.1]
VALUATIONS = {"valuation": ["uniform", "merton", "black-cox"], "recovery": [0, 0.75], "volatility": [0, 1e-4, 0.2, 1]}
GRIDS = {
    "cascade": {"liquidation": ["proportional", "optimal"], "depth": [0.1, 10]},
    "equilibrium": {"kappa": [1, 5]},
    "liquidity": {"run": [0, 0.1, 0.6], "rate_shift": [0, 1e-8, 0.01], "depth": [1, 30], "advance_rate": [0, 0.9]},
    "neva": VALUATIONS,
    "coupled": VALUATIONS | {"coupling": ["sequential", "joint"]},
    "debtrank": {"propagation": ["once", "repeated"], "recovery": [0, 0.5]},
}


@pytest.mark.parametrize("seed", range(int(os.environ.get("STRESSGRID_SEEDS", "2"))))
@pytest.mark.parametrize("kind", AWKWARD)
def test_mixed_precision_agrees_with_double(sg, kind, seed):
    system, (change, unit) = RandomSystem(9, seed), AWKWARD[kind]
    change(system)
    folder = system.write(sg.fresh("system"), unit)
    for model, axes in GRIDS.items():
        sweep = {"model": model, "system": folder, "scenario": ["credit", "prices", "mixed"]}
        sweep["parameters"] = {"shock": SHOCKS} | axes
        double, mixed = (sg.run(sweep, "--precision", name).results for name in ("f64", "mixed"))
        for column in {"defaults", "defaults_upper", "illiquid", "sellers", "rounds", "unique", "status"} & set(double):
            assert double[column].equals(mixed[column]), (
                model,
                column,
                double[double[column] != mixed[column]].iloc[0],
            )
        for column in [name for name in double if name.endswith(("loss", "loss_upper", "debtrank"))]:
            scale = 1 if column == "debtrank" else system.equity.sum() * unit
            close = np.isclose(
                mixed[column].astype(float), double[column].astype(float), rtol=1e-4, atol=1e-4 * scale, equal_nan=True
            )
            assert close.all(), (model, column, double[~close].iloc[0], mixed[column][~close].iloc[0])
