"""The Python package, from the checkout."""

import json
import multiprocessing
import os
import pickle
import re
import signal
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, RandomSystem, assert_close, capital_sweep, table

SHOCKS = np.linspace(0, 0.3, 3001)


@pytest.fixture(scope="module")
def package(build):
    os.environ |= {"STRESSGRID_LIBRARY": str(build / "libstressgrid.so"), "PYTHONPATH": str(ROOT / "python")}
    sys.path.insert(0, str(ROOT / "python"))
    import stressgrid

    return stressgrid


@pytest.fixture
def model(package):
    return package.Evaluator("neva", package.System.synthetic(12, 9), scenario=["south", "east"], threads=2)


def test_a_cube_has_the_commands_numbers(package, sg):
    sg("generate", "mybanks", "--banks", 9)
    (sg.folder / "mybanks/system.yaml").write_text("unit: EUR million")
    system, axes = package.System.load(sg.folder / "mybanks"), {"shock": np.linspace(0, 0.2, 41), "depth": [0.5, 1, 2]}
    cube = package.run("coupled", system, scenario="south", **axes, recovery=0.4, details="banks")
    run = sg.run(
        {
            "model": "coupled",
            "system": "mybanks",
            "scenario": "south",
            "details": "banks",
            "parameters": axes | {"shock": list(axes["shock"]), "recovery": 0.4},
        }
    )
    assert cube.total_loss.dims == ("shock", "depth") and cube.total_loss.attrs == {
        "long_name": "Total loss",
        "units": "EUR million",
    }
    for name in cube.data_vars:
        np.testing.assert_array_equal(cube[name].to_numpy().ravel(), run.results[name])
    for name in ("banks", "sensitivity"):
        pd.testing.assert_frame_equal(
            package.tables(cube)[name].drop(columns="note", errors="ignore"),
            getattr(run, name).drop(columns="note", errors="ignore"),
            check_dtype=False,
            check_categorical=False,
        )
    assert json.loads(cube.attrs["run"])["inputs"]["banks.csv"] == run.manifest["inputs"]["banks.csv"]
    assert package.figures(cube, sg.folder / "drawn")["total_loss-heatmap"].stat().st_size > 10000
    cube.to_netcdf(sg.folder / "cube.nc")


def test_a_sweep_by_name_file_or_dictionary(package, sg):
    sweep = {
        "model": "neva",
        "scenario": ["south", "east"],
        "draws": 5,
        "parameters": {"shock": 0.1, "recovery": {"distribution": "beta", "mean": 0.4, "sd": 0.1}},
    }
    expected = sg.run(sweep)
    for given in (sweep, sg.sweep(sweep)):
        cube = package.run_sweep(given, out=sg.folder / "written", force=True, plots=False)
        assert cube.recovery.dims == ("scenario", "draw") and list(cube.total_loss.to_numpy().ravel()) == list(
            expected.results.total_loss
        )
        assert (sg.folder / "written/results.csv").read_bytes() == expected.bytes()
    assert package.run_sweep("four-axis", package.System.synthetic(5, 4), shock=0.1, depth=[1, 2]).sizes["depth"] == 2


def test_data_frames_long_wide_and_in_any_order(package, sg):
    source = RandomSystem(7, seed=1)
    folder = source.write(sg.fresh("system"))
    long = {path.stem: table(path) for path in folder.glob("*.csv")}
    wide = {
        "holdings": long["holdings"].pivot(index="bank", columns="asset", values="amount"),
        "interbank": long["interbank"].pivot(index="borrower", columns="lender", values="amount"),
    }
    shapes = [
        long,
        long | wide,
        long | {"holdings": source.holdings, "interbank": source.loans},
        long | {"banks": long["banks"].set_index("bank")},
        {name: rows.iloc[::-1, ::-1] for name, rows in (long | wide).items()},
    ]

    def loss(system):
        return package.run("coupled", system, scenario="mixed", shock=[0.02, 0.1]).total_loss

    for tables in shapes:
        assert_close(loss(package.System(**tables)), loss(package.System.load(folder)), 1e-12)
    for change, words in [
        ({"banks": long["banks"].drop(columns="equity")}, "no column 'equity'"),
        ({"banks": long["banks"].assign(equity=np.nan)}, "equity is missing"),
        ({"holdings": source.holdings.T}, "shape"),
        ({"holdings": wide["holdings"].reset_index(drop=True)}, "banks as its index"),
    ]:
        with pytest.raises(package.InputError, match=words):
            package.System(**long | change)
    assert (
        "7, with equity" in repr(package.System(**long))
        and "credit, prices, mixed" in package.System(**long)._repr_html_()
    )


def test_arrays_of_every_kind(package, model):
    expected = model(shock=[0.25, 0.0, 0.125], recovery=[0.0, 1.0, 1.0]).total_loss.to_numpy()
    for shock in [
        np.float32([0.25, 0, 0.125]),
        np.array([0.125, 9, 0, 9, 0.25])[::-2],
        np.array([0.25, 0, 0.125], ">f8"),
        np.array([0.25, 0, 0.125], object),
        pd.array([0.25, 0, 0.125]),
    ]:
        np.testing.assert_array_equal(model(shock=shock, recovery=np.int8([0, 1, 1])).total_loss, expected)
    shock, recovery = pd.Series([0.25, 0, 0.125], list("abc")), pd.Series([1, 1, 0], list("cba"))
    assert model(shock=shock, recovery=recovery).total_loss.to_dict() == dict(zip("abc", expected, strict=True))
    assert list(model(pd.DataFrame({"recovery": recovery, "shock": shock}).sort_index()).total_loss) == list(expected)
    assert len(model(shock=[])) == 0 and list(model(shock=0.1).status) == ["ok"]
    by_name = model(shock=0.1, scenario=["south", "east"]).initial_loss
    assert_close(
        model(shock=0.1, weights={"south": 0.5, "east": [1, 0]}).initial_loss,
        [by_name[0] / 2 + by_name[1], by_name[0] / 2],
    )


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"shock": [0.1, np.nan]}, "point 1: shock is NaN"),
        ({"shock": [0.1, None]}, "NaN"),
        ({"shock": np.ma.array([0.1, 0.2], mask=[0, 1])}, "NaN"),
        ({"shock": [0.1, 0.2], "recovery": [0, 0, 0]}, "common length"),
        ({"shock": np.zeros((2, 2))}, "one dimension"),
        ({"shock": "much"}, "needs numbers"),
        ({"shock": 1j}, "real numbers"),
        ({"shock": 0.1, "capital": np.ones(12)}, "capital must be a dict"),
        ({"lgd": 0.4}, "'recovery'"),
        ({"scenario": "north"}, "no scenario 'north'"),
        ({"valuation": ["merton", None]}, "point 1"),
    ],
)
def test_bad_points(package, model, values, words):
    with pytest.raises(ValueError, match=words) as caught:
        model(**values)
    assert caught.type is package.InputError


def test_warnings_and_documents(package):
    with pytest.warns(package.StressgridWarning, match="write 0.2") as seen:
        package.run("neva", scenario="south", shock=0.1, volatility=20)
    assert seen[0].filename == __file__
    assert "recovery=0: " in package.run.__doc__ and "debtrank" in package.Evaluator.__doc__
    for name in ("parameters", "columns"):
        assert package.models(name).label.str.fullmatch(r"([A-Z]|p-)[^_]*").all()
    assert f'version = "{package.__version__}"' in (ROOT / "python/pyproject.toml").read_text()
    assert f"Version: {package.__version__}" in (ROOT / "r/DESCRIPTION").read_text()


def test_results_outlive_all_else(package):
    expected = package.Evaluator("neva", scenario="south")(shock=SHOCKS).total_loss.to_numpy().copy()
    losses = package.Evaluator(
        "neva",
        package.System(**{k: v for k, v in package.System.synthetic().tables.items() if k != "system"}),
        scenario="south",
    )(shock=SHOCKS).total_loss.to_numpy()
    package.Evaluator("neva", scenario="east")(shock=SHOCKS)
    np.testing.assert_array_equal(losses, expected)


def total(model, recovery):
    return model(shock=SHOCKS, recovery=recovery).total_loss.sum()


def test_threads_processes_and_dask(package, sg):
    from distributed import Client, LocalCluster

    model = package.Evaluator(
        "neva", package.System.load(RandomSystem(9, seed=1).write(sg.fresh("system"))), scenario="credit", threads=2
    )
    recoveries = [0, 0.3, 0.6, 0.9]
    expected = [total(model, recovery) for recovery in recoveries]
    assert total(pickle.loads(pickle.dumps(model)), 0) == expected[0]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(total, [model] * 4, recoveries)) == expected
    with multiprocessing.get_context("fork").Pool(2) as pool:
        assert pool.starmap(total, [(model, recovery) for recovery in recoveries]) == expected
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, dashboard_address=None, host="127.0.0.1") as cluster,
        Client(cluster) as client,
    ):
        frames = client.gather([client.submit(model, shock=SHOCKS, recovery=recovery) for recovery in recoveries])
    assert [frame.total_loss.sum() for frame in frames] == expected


def test_ctrl_c_stops_a_run_while_other_threads_go_on(package, model, sg):
    threading.Thread(target=lambda: (time.sleep(0.3), os.kill(os.getpid(), signal.SIGINT))).start()
    endless = {"from": 0, "to": 1, "steps": 2000}
    with pytest.raises(KeyboardInterrupt):
        package.run(
            "neva",
            scenario="south",
            shock=endless,
            recovery=endless,
            volatility=endless | {"steps": 100},
            format="none",
            out=sg.folder / "stopped",
        )
    assert (sg.folder / "stopped/checkpoint.json").exists() and total(model, 0) > 0


def test_the_questions(package):
    system, given = package.System.synthetic(12, 9), {"scenario": "south", "recovery": 0.4}
    edge = package.frontier("neva", system, **given, shock=[0, 0.5, 1], solve="shock", until="defaults>=1").shock[0]
    banks = package.explain("neva", system, **given, at={"shock": edge})
    assert (
        banks.failed.sum() >= 1
        and any("banks fail" in sentence for sentence in banks.attrs["answer"])
        and len(pd.concat([banks, banks[:1]])) == 13
    )
    assert_close(banks.attrs["tables"]["flows"].loss.sum(), banks.interbank_loss.sum())
    capital = package.recapitalise("neva", system, **given, shock=2 * edge, until="defaults<=0")
    assert (
        package.Evaluator("neva", system, **given)(shock=2 * edge, capital=capital.set_index("bank").extra).defaults[0]
        == 0
    )
    weights = package.worst("neva", system, scenario={"each": "country"}, maximise="total_loss", initial_loss=1000)
    assert_close(weights.initial_loss.sum(), 1000)
    assert package.verify("neva", system, **given, shock=SHOCKS).passed.all()
    assert_close((package.indices(system).eri ** 2).sum(), 1)


@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "docs/peers.md"])
def test_the_manuals_examples_run(package, sg, monkeypatch, page):
    monkeypatch.chdir(sg.folder)
    monkeypatch.setenv("MPLBACKEND", "agg")
    sg("generate", "mybanks", "--banks", 12)
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    assert blocks
    exec("\n".join(blocks), {})


def test_the_notebook_runs(package, sg):
    import nbclient
    import nbformat

    notebook = nbformat.read(ROOT / "docs/example/papers.ipynb", 4)
    nbclient.NotebookClient(notebook, resources={"metadata": {"path": sg.folder}}).execute()
    assert (
        sum("image/png" in output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", [])) >= 3
    )


def test_capital_goes_to_the_same_banks_in_a_large_network(sg, package):
    banks = RandomSystem(600, seed=2)
    system = package.System.load(banks.write(sg.fresh("system")))
    given = {"shock": [0.1, 0.4], "capital": {f"b{i}": banks.equity[i] for i in range(0, 600, 3)}}
    got, want = (
        package.Evaluator("neva", system, scenario="mixed", recovery=0.4, backend=backend)(**given)
        for backend in ("cpu", "reference")
    )
    assert_close(got.total_loss, want.total_loss, 1e-7)
    assert (np.asarray(got.second_round_loss) > 0).all()


def test_frames_keep_their_columns_through_pickling_and_a_question(package, tmp_path):
    banks = pd.DataFrame({"bank": ["a", "b"], "equity": [5.5, 1.234], "code": ["1", "2"], "share": [0.1 + 0.2, 1]})
    assets = pd.DataFrame({"asset": ["x"], "marketable": [False], "rating": ["AA-"]})
    holdings = pd.DataFrame({"bank": ["a", "a", "b"], "asset": "x", "amount": [60, 10, 50], "book": ["p", "q", "p"]})
    system = pickle.loads(pickle.dumps(package.System(banks, assets, holdings)))
    package.recapitalise(
        "neva", system, scenario={"each": "asset"}, shock=0.1, until="defaults<=0", out=tmp_path / "out"
    )
    assert list(system.tables["banks"].code) == ["1", "2"] and list(system.tables["banks"].share) == [0.1 + 0.2, 1]
    written = package.System.load(tmp_path / "out/system").tables
    assert list(written["assets"].rating) == ["AA-"] and list(written["holdings"].book) == ["p", "q", "p"]


def test_a_cube_and_its_folder_have_the_same_rows(package, tmp_path):
    for more in ({}, {"resume": True}):
        cube = package.run_sweep("neva", scenario="south", shock=SHOCKS, out=tmp_path / "out", plots=False, **more)
        assert list(cube.total_loss.values) == list(table(tmp_path / "out/results.csv").total_loss)


def test_a_series_by_bank_is_no_axis(package):
    system = package.System.synthetic(banks=6)
    banks = system.tables["banks"]
    rates = pd.Series(np.linspace(0, 1, 6), index=list(banks.bank))
    keywords = {"scenario": "south", "shock": 0.5}
    tables = system.tables
    named = package.System(banks.assign(r=rates.to_numpy()), *(tables[name] for name in list(tables)[1:5]))
    expected = package.run("neva", named, recovery={"column": "r"}, **keywords).total_loss.item()
    assert package.run("neva", system, recovery=rates[::-1], **keywords).total_loss.item() == expected
    assert package.run("neva", system, recovery=rates.reset_index(drop=True), **keywords).total_loss.size == 6
    with pytest.raises(package.InputError, match="each bank once"):
        package.run("neva", system, recovery=rates[1:], **keywords)


def test_cells_keep_their_meaning(package):
    ids, assets = [100000, 2**60 + 1], {"asset": ["x"], "marketable": [False]}
    system = package.System({"bank": ids, "equity": [2.125, "6000,5"]}, assets, np.array([[30], [9e4]]))
    assert list(system.tables["banks"].bank) == list(map(str, ids))
    assert list(system.tables["banks"].equity) == [2.125, 6000.5]
    banks = {"bank": [100000, 3000000], "equity": [1, 2]}
    with pytest.warns(package.StressgridWarning, match=r"NaN in 1 cells, first at \[0, 1\]"):
        system = package.System(banks, assets, np.array([[30], [40]]), np.array([[np.nan, np.nan], [1, np.nan]]))
    assert list(system.tables["banks"].bank) == ["100000", "3000000"]


def test_an_evaluator_tells_of_points_that_did_not_converge(package):
    with pytest.warns(package.StressgridWarning, match="did not converge"):
        package.Evaluator("cascade", scenario="south", max_rounds=1)(shock=0.2)


def test_a_supervisors_terms(sg, package):
    sweep = capital_sweep(sg, "path-neva")
    system, run = package.System.load(sweep.pop("system")), sg.run(capital_sweep(sg, "path-neva"))
    cube = package.run_sweep(sweep, system)
    assert cube.total_loss.dims[:2] == ("policy", "period") and "policy more" in cube.attrs["answer"]
    assert list(package.tables(cube)["groups"].ratio_after) == list(run.groups.ratio_after)
    assert list(package.tables(cube)["differences"].total_loss) == list(run.differences.total_loss)

    fixed = {"recovery": 0.4, "volatility": 0.5, "seniority": "equal", "hurdle": 0.05}
    model = package.Evaluator("neva", system, path=sweep["path"], policies=sweep["policies"], by="all", **fixed)
    got = model.tables(policy=["more", "baseline"], period=[2, 3], shock=0.03, hurdle=0.1)
    want = cube.sel(shock=0.03, hurdle=0.1, valuation="uniform").ratio_after
    assert list(got["results"].ratio_after) == [
        want.sel(policy="more", period=2),
        want.sel(policy="baseline", period=3),
    ]
    assert_close(got["groups"].ratio_after, got["results"].ratio_after)
    with pytest.raises(package.InputError, match="period is 4"):
        model(period=4)
    with pytest.raises(package.InputError, match="opened with one"):
        package.Evaluator("neva", system, scenario="mixed")(shock=0.1, hurdle=0.1)

    shares = package.contributions("neva", system, scenario="mixed", shock=0.1, by="country", **fixed)
    assert list(shares.country) == ["X", "Y", "Z"] and "exact" in shares.attrs["answer"][1]
    edges = package.frontier("neva", system, scenario="mixed", shock=[0, 0.5], solve="shock", each="bank", **fixed)
    assert len(edges) == 19 and "at which a bank fails" in edges.attrs["answer"][0]


def test_liquidity_from_data_frames(package, sg):
    sg("generate", "funded", "--version", 3, "--banks", 9)
    frames = {name: table(sg.folder / f"funded/{name}.csv") for name in ["banks", "assets", "holdings", "interbank"]}
    settings = {"run": [0, 0.95], "rate_shift": 0.02, "depth": 30}
    want = sg.run({"model": "liquidity", "system": "funded", "parameters": settings, "details": "banks"})
    cube = package.run("liquidity", package.System(**frames), details="banks", **settings)
    assert list(cube.hidden_loss.values) == list(want.results.hidden_loss)
    assert list(package.tables(cube)["banks"].cause) == list(want.banks.cause.fillna(""))
    points = package.Evaluator("liquidity", package.System(**frames))(**settings)
    assert list(points.realised_loss) == list(want.results.realised_loss)
