"""Files as people keep them, and the slips that they make. The folders in `inputs` are `clean` with one change each."""

import shutil

import pytest
from helpers import ROOT, assert_close, steps, table

INPUTS = ROOT / "tests/inputs"
CLEAN_LOSSES = [4.05, 28.489, 34.522]
NEVA = {"model": "neva", "scenario": "south", "parameters": {"shock": 0.1}}


def changed(sg, **files):
    folder = shutil.copytree(INPUTS / "clean", sg.fresh("system"))
    for name, text in files.items():
        (folder / f"{name}.csv").write_text(text, encoding="utf-8")
    return folder


def run_on(sg, system, *words, **more):
    return sg.run(INPUTS / "sweep.yaml", "--system", system, *words, **more)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("clean", ""),
        ("borrowers-down", "corner"),
        ("misspelt-heading", "did you mean 'country'"),
        ("matrix-remarks", "passed over"),
        ("matrix-capitals", ""),
    ],
)
def test_read_as_meant(sg, name, words):
    run = run_on(sg, INPUTS / name)
    assert_close(run.results.total_loss, CLEAN_LOSSES, 1e-4)
    assert words in run.stderr


def test_refused_with_the_cause(sg):
    message = run_on(sg, INPUTS / "scenario-case", status=2).stderr
    assert "'ADVERSE'" in message and "'adverse'" in message
    (line,) = run_on(sg, INPUTS / "mixed-delimiters", status=2).stderr.splitlines()
    assert "commas" in line and "spaces" in line


@pytest.mark.parametrize(
    ("corner", "turned"),
    [
        ("lender", False),
        ("", False),
        ("Borrower", True),
        ("borrower \\ lender", True),
        ("debtor/creditor", True),
        ("lender / borrower", False),
        ("borrower → / lender ↓", False),
    ],
)
def test_the_corner_says_which_way(sg, corner, turned):
    rows = "Alder,0,0,0\nBirch,5,0,0\nCedar,4,3,0\n" if turned else "Alder,0,5,4\nBirch,0,0,3\nCedar,0,0,0\n"
    assert_close(
        run_on(sg, changed(sg, interbank=f"{corner},Alder,Birch,Cedar\n{rows}")).results.total_loss, CLEAN_LOSSES, 1e-4
    )


def test_holdings_with_assets_down(sg):
    system = changed(sg, holdings="asset,Alder,Birch,Cedar\nbonds,60,40,50\nloans,140,120,70\n")
    assert_close(run_on(sg, system).results.total_loss, CLEAN_LOSSES, 1e-4)


def test_totals_give_a_turned_matrix_away(sg):
    banks = "bank,equity,interbank_assets,interbank_liabilities\nAlder,10,9,0\nBirch,8,3,5\nCedar,6,0,7\n"
    assert "warning" not in run_on(sg, changed(sg, banks=banks)).stderr
    assert (
        "exchanged"
        in run_on(
            sg, changed(sg, banks=banks, interbank=",Alder,Birch,Cedar\nAlder,0,0,0\nBirch,5,0,0\nCedar,4,3,0\n")
        ).stderr
    )


def test_names_spelt_alike(sg):
    banks = "bank,equity,country\nAlder,10,DE\nBirch,8,de\nCedar,6,FR\n"
    assert "country 'de' is ambiguous" in run_on(sg, changed(sg, banks=banks)).stderr
    scenarios = "scenario,bank,asset,weight\nadverse,,bonds,1\nad verse,,loans,1\n"
    assert "ambiguous" in run_on(sg, changed(sg, scenarios=scenarios), status=2).stderr


@pytest.mark.parametrize(
    ("system", "settings", "words"),
    [
        ("over-the-limit", [], "'Cedar'; such a bank sells even at a shock of zero"),
        ("clean", ["volatility=20"], "write 0.2"),
        ("clean", ["max_leverage=3"], "max_leverage of 33"),
        ("clean", ["impact_bps=10"], "set impact_volume"),
    ],
)
def test_likely_mistakes_reach_the_terminal_and_the_report(sg, system, settings, words):
    sweep = {"model": "coupled", "system": INPUTS / system, "scenario": "adverse", "parameters": {"shock": 0.01}}
    run = sg.run(sweep, *(f"--set={setting}" for setting in settings), plots=True)
    assert words in run.stderr and words.replace("'", "&#39;") in (run.folder / "report.html").read_text()


def test_no_shock_and_other_names(sg):
    assert "takes 100%" in sg.run(NEVA | {"parameters": {}}).stderr
    assert "'recovery', which is 1 less" in sg.refusal(NEVA, "--set", "lgd=0.4")
    assert "--set scenario=NAME" in sg.refusal("four-axis", "--system", INPUTS / "clean")


def test_the_cliff_of_an_axis_out_of_order(sg):
    shocks = [0, 0.3, 0.05, 0.2, 0.1, 0.25, 0.15]
    cliffs = [
        sg.run(NEVA | {"parameters": {"shock": order}}).manifest["findings"]["cliff"]
        for order in (shocks, sorted(shocks))
    ]
    assert cliffs[0] == cliffs[1]


def test_the_users_own_files_stay(sg):
    sweep = NEVA | {
        "parameters": {"shock": steps(0, 0.2, 5)},
        "plots": {"name": "loss", "kind": "lines", "output": "total_loss"},
    }
    (sg.folder / "mine/figures").mkdir(parents=True)
    (sg.folder / "mine/figures/loss.png").write_text("mine")
    assert "loss.png exists" in sg.run(sweep, "--out", "mine", plots=True, status=2).stderr
    run = sg.run(sweep)
    (run.folder / "report.html").write_text("mine")
    assert "did not write it" in sg("plot", run.folder, status=2).stderr
    assert (sg.folder / "mine/figures/loss.png").read_text() == (run.folder / "report.html").read_text() == "mine"
    sg("plot", run.folder, "--force")
    figure = run.bytes("figures/loss.png")
    run.results.sort_values("total_loss", ascending=False).iloc[:, ::-1].to_csv(run.folder / "results.csv", index=False)
    sg("plot", run.folder)
    assert run.bytes("figures/loss.png") == figure
    (run.folder / "results.csv").unlink()
    sg("plot", run.folder, status=2)
    assert run.bytes("figures/loss.png") == figure


def test_odd_names_of_folders_and_scenarios(sg):
    sg.run(NEVA, "--out", " spaced", "--format", "netcdf")
    assert (sg.folder / " spaced/results.nc").exists()
    run = sg.run(
        '{model: neva, scenario: [{name: "a\\uFFFF", banks: all}, south], parameters: {shock: [0.1, 0.2]}}', plots=True
    )
    assert run.bytes("figures/total_loss-lines.pdf").rstrip().endswith(b"%%EOF")


def test_the_unit_and_a_run_as_a_sweep(sg):
    system = changed(sg)
    (system / "system.yaml").write_text("unit: EUR million\ntitle: Three trees\n")
    run = run_on(sg, system, plots=True)
    assert "Amounts are in EUR million" in (run.folder / "report.html").read_text()
    assert sg.run(run.folder / "run.json").bytes() == run.bytes()
    (system / "banks.csv").write_text("bank,equity\nAlder,11\nBirch,8\nCedar,6\n")
    assert "have changed since that run: banks.csv" in sg.run(run.folder / "run.json").stderr


def test_import_a_matrix_and_overlent_banks(sg):
    def imported(loans, *words, **more):
        return sg(
            "import",
            "table",
            INPUTS / "import/nodes.csv",
            INPUTS / "import" / loans,
            "--bank",
            "Id",
            "--equity",
            "Capital",
            "--total-assets",
            "Assets",
            "--out",
            "new",
            "--force",
            *words,
            **more,
        ).stderr

    imported("matrix.csv")
    assert table(sg.folder / "new/interbank.csv").equals(table(INPUTS / "clean/interbank.csv"))
    columns = ["--lender", "From", "--borrower", "To", "--amount", "Amount"]
    assert "--raise-assets" in imported("overlent.csv", *columns, status=2)
    assert "of 1 bank, by 10 in all" in imported("overlent.csv", *columns, "--raise-assets")


def test_import_neva_keeps_volatilities_and_warns_of_repeats(sg):
    (sg.folder / "sheets.csv").write_text(
        "bank_name,external_asset,external_liabilities,sigma_equity\nA,10,8,0.3\nB,10,6,0.5\n"
    )
    (sg.folder / "loans.csv").write_text("lender,borrower,amount\nA,B,1\nA,B,2\n")
    assert "'A' to 'B'" in sg("import", "neva", "sheets.csv", "loans.csv", "--out", "new").stderr
    assert list(table(sg.folder / "new/banks.csv").sigma_equity) == [0.3, 0.5]


def test_import_eba2011(sg, shared):
    sg("import", "eba2011", shared / "data/raw/eba2011-DATA_DISCLOSURE.csv", "--out", "new")
    for name, keys in [
        ("banks", ["bank", "country"]),
        ("holdings", ["bank", "asset"]),
        ("scenarios", ["scenario", "asset"]),
    ]:
        want = table(shared / f"data/eba2011/{name}.csv").set_index(keys).sort_index().dropna(axis=1)
        got = table(sg.folder / f"new/{name}.csv").set_index(keys).sort_index()[want.columns]
        assert got.index.equals(want.index)
        assert ((got - want).abs() <= 1e-9 * want.clip(lower=1)).all(axis=None)
    banks = sg.run(
        "eba2011-haircut",
        "--system",
        "new",
        "--set=shock=0.535",
        "--set=depth=10",
        "--set=scenario=greece",
        "--set=details=banks",
    ).banks
    hardest = banks.bank[(banks.initial_loss / banks.equity_before).nlargest(8).index]
    assert {name[:2] for name in hardest} == {"GR", "CY"}


def test_import_us_call_reports(sg, shared):
    sg("import", "table", shared / "data/raw/us-call-reports-28.csv", "--out", "new")
    assert "7788" in sg("check", "new").stdout
    assert "passed" in sg.verify("all-assets", "--system", "new", "--sample", 8, "--set", "depth=3")


def test_import_syslosseval_finds_its_own_markets(sg, shared):
    sources = [shared / f"data/source/eba_{name}_2016.csv" for name in ("exposures", "impairments")]
    (sg.folder / "volumes.csv").write_text("Country,Year,Volume\nDE,2014,1\nDE,2015,50\nRest_of_the_world,2015,70\n")
    days = [("2015-01-05", 121), ("2014-12-30", 5), ("2015-01-02", 110), ("2015-01-06", 121), ("2015-01-01", 100)]
    (sg.folder / "indices.csv").write_text(
        "Country,Date,Value\n"
        + "".join(f"{country},{day},{value}\n" for country in ("DE", "Rest_of_the_world") for day, value in days)
    )
    sg("import", "syslosseval", *sources, "volumes.csv", "indices.csv", "--out", "new")
    assert_close(table(sg.folder / "new/assets.csv").loc[0, ["adv", "volatility"]], [50, 0.09531017980432493 / 3**0.5])
    assert "depth_rule" in sg("import", "syslosseval", *sources, "--out", "bare").stderr
