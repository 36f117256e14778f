"""explain, worst, recapitalise, random scenarios and Saltelli's design."""

import re
import shlex
import shutil

import numpy as np
import pytest
from helpers import RandomSystem, assert_close, steps
from scipy import stats


def ask(sg, question, sweep, *words, **more):
    return sg.run(sweep, *words, command=question, **more)


def three_banks(sg):
    """A and B share one market. C holds no bonds, and has lent 8 to B."""
    (sg.folder / "banks.csv").write_text("bank,equity\nA,10\nB,6\nC,5\n")
    (sg.folder / "assets.csv").write_text("asset,marketable,depth\nbond,1,1000\nloan,0,\nsafe,0,\n")
    (sg.folder / "holdings.csv").write_text("bank,bond,loan,safe\nA,100,50,0\nB,80,0,0\nC,0,0,60\n")
    (sg.folder / "interbank.csv").write_text("lender,borrower,amount\nC,B,8\n")
    parameters = {"shock": 0.3, "impact": "linear", "shortfall": 0.5, "valuation": "furfine", "recovery": 0.25}
    return {
        "model": "coupled",
        "system": ".",
        "scenario": {"name": "loans", "assets": "loan"},
        "parameters": parameters,
    }


def test_explain_by_hand(sg):
    """A loses 15 and sells 100, so the price falls by 10%: A loses 5 more, and B 8. B sells its 72, and loses 7.2% of
    half of that. C loses three quarters of its loan."""
    answer = ask(sg, "explain", three_banks(sg), plots=True)
    assert answer.banks[["failed", "cause", "step"]].to_numpy().tolist() == [
        [1, "shock", 0],
        [1, "fire-sale", 1],
        [1, "interbank", 1],
    ]
    assert answer.flows[["channel", "bank", "source"]].to_numpy().tolist() == [
        ["fire-sale", "A", "A"],
        ["fire-sale", "B", "A"],
        ["fire-sale", "B", "B"],
        ["interbank", "C", "B"],
    ]
    assert_close(answer.flows.loss, [5, 8, 0.072 * 36, 6])
    assert "<li>3 of 3 banks fail" in (answer.folder / "report.html").read_text()
    assert (answer.folder / "figures/failures.png").exists() and (answer.folder / "figures/flows.png").exists()
    closed = ask(
        sg, "explain", three_banks(sg), "--at", "shock=0.1", "--at", "failure_ratio=0.04", "--at", "depth=1000"
    ).banks
    assert list(closed.cause.fillna("")) == ["closed", "", ""]


@pytest.mark.parametrize(
    ("model", "parameters"),
    [
        ("cascade", {}),
        ("cascade", {"liquidation": "optimal"}),
        ("neva", {"recovery": 0.2}),
        ("coupled", {}),
        ("coupled", {"coupling": "joint", "failure_ratio": 0.01}),
    ],
)
def test_flows_add_up_to_each_banks_losses(sg, model, parameters):
    sweep = {
        "model": model,
        "system": RandomSystem(25, seed=3).write(sg.fresh("system")),
        "scenario": ["credit", "mixed"],
        "parameters": parameters | {"shock": [0, 1]},
    }
    answer = ask(sg, "explain", sweep, "--at", "scenario=credit", "--at", "shock=0.07")
    run = sg.run(sweep | {"details": "banks"}, "--set", "scenario=credit", "--set", "shock=0.07")
    assert answer.banks.failed.sum() == run.results.defaults[0] > 0 and (answer.flows.loss != 0).all()
    for channel, column in [("fire-sale", "fire_sale_loss"), ("interbank", "interbank_loss")]:
        sums = (
            answer.flows[answer.flows.channel == channel]
            .groupby("bank")
            .loss.sum()
            .reindex(run.banks.bank, fill_value=0)
        )
        assert_close(sums, run.banks.get(column, 0 * sums))
    assert "--at scenario=" in ask(sg, "explain", sweep, "--at", "shock=0.07", status=2).stderr


def test_the_report_gives_commands_that_explain(sg):
    sweep = {
        "model": "neva",
        "scenario": ["south", "east"],
        "parameters": {"shock": steps(0, 0.3, 7), "recovery": [0.5, 0]},
    }
    run = sg.run(sweep, plots=True)
    commands = re.findall(r"<pre>stressgrid (explain .*?)</pre>", (run.folder / "report.html").read_text())
    cliff = run.manifest["findings"]["cliff"]
    for command, loss in zip(commands, [run.results.total_loss.max(), cliff["before"], cliff["after"]], strict=True):
        assert_close(ask(sg, "explain", sweep, *shlex.split(command)[2:]).results.total_loss, [loss])


def rerun_with_scenarios(sg, sweep, system, answer):
    copy = shutil.copytree(system, sg.fresh("copy"))
    shutil.copy(answer.folder / "scenarios.csv", copy)
    return sg.run(sweep, "--system", copy, "--set", "scenario=worst", "--set", "shock=1").results


def test_worst_beats_every_mix_on_a_fine_mesh(sg):
    system = RandomSystem(12, seed=2).write(sg.fresh("system"))
    sweep = {"model": "cascade", "system": system, "scenario": ["credit", "prices"], "parameters": {"depth": 30}}
    flags = ["--maximise", "fire_sale_loss", "--initial-loss", "20%"]
    answer = ask(sg, "worst", sweep, *flags, plots=True)
    worst, even = answer.results.fire_sale_loss
    assert_close(answer.results.initial_loss, [answer.weights.initial_loss.sum()] * 2)
    assert_close(rerun_with_scenarios(sg, sweep, system, answer).fire_sale_loss, [worst])
    assert ask(sg, "worst", sweep, *flags, "--threads", 1).bytes("weights.csv") == answer.bytes("weights.csv")
    alone = sg.run(sweep, "--set", "shock=0.001").results.initial_loss.to_numpy() * 1000
    rows = [line.split(",") for line in (system / "scenarios.csv").read_text().splitlines()[1:]]
    mesh = ["scenario,bank,asset,weight"]
    for k, share in enumerate(np.linspace(0, 1, 101)):
        weights = dict(
            zip(sweep["scenario"], answer.results.initial_loss[0] * np.array([share, 1 - share]) / alone, strict=True)
        )
        mesh += [
            f"m{k},{bank},{asset},{float(weight) * weights[name]}"
            for name, bank, asset, weight in rows
            if name in weights
        ]
    (system / "scenarios.csv").write_text("\n".join(mesh))
    assert worst >= sg.run(sweep | {"scenario": "all"}).results.fire_sale_loss.max() * (1 - 1e-9) > even


def test_worst_refuses_what_cannot_be(sg):
    sweep, flags = {"model": "neva", "scenario": {"each": "country"}}, ["--maximise", "defaults", "--initial-loss"]
    assert "no mix has" in ask(sg, "worst", sweep, *flags, "90%", "--max-weight", "0.001", status=2).stderr
    assert "one value" in ask(sg, "worst", sweep, *flags, "9%", "--set", "recovery=[0, 1]", status=2).stderr
    assert "--initial-loss" in ask(sg, "worst", sweep, *flags[:2], status=2).stderr


def test_recapitalise_by_hand(sg):
    """Without contagion, each bank needs just what it loses beyond its equity, at the worse of the two shocks."""
    sweep = three_banks(sg) | {"model": "neva", "parameters": {"shock": [0.3, 0.4], "volatility": 0}}
    answer = ask(sg, "recapitalise", sweep, "--until", "defaults<=0", plots=True)
    assert_close(answer.capital.extra, [10, 0, 0], 1e-4)
    assert_close(answer.capital.uniform, np.array([150, 80, 68]) / 15, 1e-4)
    assert (sg.run(sweep, "--system", answer.folder / "system").results.defaults == 0).all()
    assert "No new equity is needed" in ask(sg, "recapitalise", sweep, "--until", "defaults<=1").stderr
    hopeless = ask(sg, "recapitalise", sweep, "--until", "initial_loss<=1")
    assert "No new equity is enough" in hopeless.stderr and not (hopeless.folder / "system").exists()
    assert (
        "--force" in ask(sg, "recapitalise", sweep, "--until", "defaults<=0", "--out", answer.folder, status=2).stderr
    )


@pytest.mark.parametrize(
    ("model", "parameters", "column", "loss", "least", "even"),
    [
        ("cascade", {"depth": 5}, "fire_sale_loss", "2%", 27600, 5017),
        ("neva", {"recovery": 0.3, "volatility": 0.7}, "second_round_loss", "10%", 45800, 0),
    ],
)
def test_worst_on_real_data(sg, shared, model, parameters, column, loss, least, even):
    if sg.sanitized:
        pytest.skip("too slow under the sanitizers")
    sweep = {
        "model": model,
        "system": shared / "data/eba2016",
        "scenario": {"each": "country"},
        "parameters": parameters,
    }
    answer = ask(sg, "worst", sweep, "--maximise", column, "--initial-loss", loss, "--max-weight", 0.2)
    assert (
        answer.results[column][0] >= least
        and round(answer.results[column][1]) == even
        and answer.weights.weight.max() <= 0.2
    )
    assert_close(rerun_with_scenarios(sg, sweep, sweep["system"], answer)[column], answer.results[column][:1])


@pytest.mark.parametrize(
    ("model", "parameters", "column", "limit", "most", "uniform"),
    [
        ("neva", {"shock": 0.15, "recovery": 0.4, "volatility": [0.5, 1]}, "defaults", 0, 656000, 922900),
        ("cascade", {"shock": 0.08, "depth": [1, 5]}, "fire_sale_loss", 20000, 40400, 596000),
    ],
)
def test_recapitalise_on_real_data(sg, shared, model, parameters, column, limit, most, uniform):
    if sg.sanitized:
        pytest.skip("too slow under the sanitizers")
    sweep = {
        "model": model,
        "system": shared / "data/eba2016",
        "scenario": ["south", "eba-adverse"],
        "parameters": parameters,
    }
    answer = ask(sg, "recapitalise", sweep, "--until", f"{column}<={limit}")
    assert answer.capital.extra.sum() <= most and answer.capital.uniform.sum() == pytest.approx(uniform, rel=1e-3)
    assert (sg.run(sweep, "--system", answer.folder / "system").results[column] <= limit).all()


def random_sweep(sg, draws, **parameters):
    scenario = {
        "name": "credit",
        "random": {"each": "country"},
        "mean": 0.02,
        "correlation": 0.4,
        "asset_correlation": 0.2,
    }
    return {
        "model": "neva",
        "system": RandomSystem(5, seed=1).write(sg.fresh("system")),
        "scenario": scenario,
        "draws": draws,
        "details": "weights",
        "parameters": {"shock": 1} | parameters,
    }


def test_random_weights_follow_vasicek(sg):
    run = sg.run(random_sweep(sg, 20000))
    weights = run.weights.pivot(index="draw", columns="part", values="weight")
    factors = (np.sqrt(0.8) * stats.norm.ppf(weights) - stats.norm.ppf(0.02)) / np.sqrt(0.2)
    assert weights.to_numpy().mean() == pytest.approx(0.02, rel=0.03)
    assert min(stats.kstest(part, "norm").pvalue for part in factors.T) > 1e-3
    np.testing.assert_allclose(np.corrcoef(factors.T), 0.4 + 0.6 * np.eye(4), atol=0.025)
    losses, summary = np.sort(run.results.total_loss), run.summary.set_index("output").loc["total_loss"]
    assert_close(
        [summary.es95, summary.es99, summary.q99],
        [losses[-1000:].mean(), losses[-200:].mean(), np.quantile(losses, 0.99)],
    )
    samples = np.sort(np.random.default_rng(1).choice(losses, (200, 20000)))
    assert summary.es95_se == pytest.approx(samples[:, -1000:].mean(1).std(), rel=0.25)
    assert summary.q95_se == pytest.approx(samples[:, 19000].std(), rel=0.35)
    assert "passed" in sg.verify(random_sweep(sg, 200))


def test_invalid_draws_are_counted_and_blank_nothing(sg):
    run = sg.run(
        random_sweep(sg, 2000, recovery={"distribution": "normal", "mean": 0.1, "sd": 0.1}, volatility=[0.5, 1])
    )
    share = (run.results.status == "invalid").mean()
    assert 0.1 < share < 0.2 and run.sensitivity.query("output == 'total_loss'").first_order.notna().all()
    assert_close(run.summary.dropped, [share] * len(run.summary))
    assert f"{int(4000 * share)} are invalid" in run.stderr


def test_saltelli_agrees_with_salib(sg):
    from SALib.analyze import sobol
    from SALib.sample import sobol as design

    ranges = {"shock": [0, 0.15], "recovery": [0, 1], "volatility": [0, 1]}
    sweep = {"model": "neva", "system": RandomSystem(9, seed=2).write(sg.fresh("system")), "scenario": "credit"}
    laws = {name: {"distribution": "uniform", "from": low, "to": high} for name, (low, high) in ranges.items()}
    run = sg.run(sweep | {"parameters": laws, "draws": 2048, "sampling": "saltelli"})
    problem = {"num_vars": 3, "names": list(ranges), "bounds": list(ranges.values())}
    np.savetxt(
        sg.folder / "design.csv",
        design.sample(problem, 2048, calc_second_order=False, seed=1),
        delimiter=",",
        header=",".join(ranges),
        comments="",
    )
    theirs = sobol.analyze(
        problem,
        sg.run(sweep | {"points": "design.csv"}).results.second_round_loss.to_numpy(),
        calc_second_order=False,
        seed=1,
    )
    ours = run.sensitivity.query("output == 'second_round_loss'").set_index("parameter").loc[list(ranges)]
    assert len(run.results) == 2048 * 5
    for name, key in [("first_order", "S1"), ("total", "ST")]:
        assert (ours[f"{name}_low"] <= theirs[key]).all() and (theirs[key] <= ours[f"{name}_high"]).all()
        assert_close((ours[f"{name}_high"] - ours[f"{name}_low"]) / 2, theirs[f"{key}_conf"], 0.5)
    assert "too few" in sg.run(sweep | {"parameters": laws, "draws": 4, "sampling": "saltelli"}).stderr
