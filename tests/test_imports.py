"""Other programs' files."""

import json

import pandas as pd
import pytest
from helpers import Result, assert_close

SHEETS = "bank_name,external_asset,external_liabilities\nA,100,80\nB,50,40\nC,30,10\n"
NEVA_JSON = [
    {"name": "A", "extasset": 100, "extliab": 80, "ibliabtot": 2, "ibasset": {"B": 5, "C": 3}},
    {"name": "B", "extasset": 50, "extliab": 40, "ibliabtot": 5, "ibasset": {}},
    {"name": "C", "extasset": 30, "extliab": 10, "ibliabtot": 3, "ibasset": {"A": 2}},
]


def imported(sg, kind, files, *flags, status=0):
    for name, content in files.items():
        (sg.folder / name).write_text(content)
    out = sg.fresh("system")
    result = Result(out, sg("import", kind, *files, "--out", out, *flags, status=status).stderr)
    assert out.exists() == (status == 0)
    return result


@pytest.mark.parametrize(
    "files",
    [
        {"b.csv": SHEETS, "e.csv": "lender,borrower,amount\nA,B,5\nA,C,3\nC,A,2\n"},
        {"b.csv": SHEETS, "e.csv": "0,5,3\n0,0,0\n2,0,0\n"},
        {"all.json": json.dumps(NEVA_JSON)},
    ],
    ids=["list", "matrix", "json"],
)
def test_neva(sg, files):
    system = imported(sg, "neva", files)
    assert list(system.banks.equity) == [26, 5, 19]
    assert system.interbank.to_numpy().tolist() == [["A", "B", 5], ["A", "C", 3], ["C", "A", 2]]
    assert_close(
        sg.run(
            {"model": "neva", "system": system.folder, "scenario": "all-assets", "parameters": {"shock": 0.1}}
        ).results.initial_loss,
        [18],
    )


def test_neva_matrix_of_the_wrong_size(sg):
    assert "3 by 3" in imported(sg, "neva", {"b.csv": SHEETS, "e.csv": "0,5\n1,0\n"}, status=2).stderr


def test_table_with_named_columns(sg):
    files = {
        "nodes.csv": "Id,Total assets,Capital,Bonds\n0,100,10,20\n1,50,-1,0\n2,80,8,5\n3,9,0,0\n",
        "edges.csv": "Sourceid,Targetid,Weights\n0,2,7\n0,1,4\n2,0,-3\n2,0,0\n",
    }
    flags = [
        "--equity",
        "Capital",
        "--marketable",
        "Bonds",
        "--lender",
        "Sourceid",
        "--borrower",
        "Targetid",
        "--amount",
        "Weights",
    ]
    message = imported(sg, "table", files, "--bank", "Id", *flags, status=2).stderr
    assert "edges.csv:4" in message
    kept = imported(sg, "table", files, "--bank", "Id", *flags, "--drop-nonpositive", "--keep", "Bonds")
    assert (
        list(kept.banks.equity) == [10, -1, 8, 0]
        and list(kept.banks.Bonds) == [20, 0, 5, 0]
        and "warning" in kept.stderr
    )
    for naming in (["--bank", "Id"], ["--numbered-from", "0"]):
        system = imported(sg, "table", files, *naming, *flags, "--drop-insolvent", "--drop-nonpositive")
        assert "dropped 2 insolvent banks, and 1 loans" in system.stderr and "dropped 2 loans" in system.stderr
        assert system.holdings.to_numpy().tolist() == [
            [0, "external", 73],
            [0, "Bonds", 20],
            [2, "external", 75],
            [2, "Bonds", 5],
        ]


def test_table_with_totals_alone(sg):
    system = imported(
        sg,
        "table",
        {"b.csv": "bank,total_assets,debt,in,out\nA,100,90,6,4\nB,70,60,4,6\n"},
        "--liabilities",
        "debt",
        "--interbank-assets",
        "in",
        "--interbank-liabilities",
        "out",
    )
    assert list(system.holdings.amount) == [94, 66]
    assert (
        sg.run({"model": "neva", "system": system.folder, "scenario": {"each": "bank"}}).results.second_round_loss.min()
        > 0
    )


def test_an_existing_system_is_kept(sg):
    sg("generate", "system", "--banks", 3)
    assert "--force" in sg("generate", "system", status=2).stderr
    assert len(Result(sg.folder / "system", "").banks) == 3


def test_syslosseval_in_small(sg):
    government = "Central banks and central governments"
    rows = [
        f"Total,{government},10,9,19",
        f"DE,{government},1,6,7",
        "Total,Retail,50,0,50",
        "Total,Total assets,0,0,100",
        "Total,Common tier1 equity capital,0,0,5",
    ]
    system = imported(
        sg,
        "syslosseval",
        {
            "m.csv": "Country,Volume,Volatility\nDE,100,0.01\nRest_of_the_world,200,0.02\n",
            "e.csv": "LEI_code,Country_code,Bank_name,Country,Exposure,Loan_Amount,Bond_Amount,Total_Amount\n"
            + "".join(f"L,DE,A bank,{row}\n" for row in rows),
            "i.csv": "LEI_code,Period,Scenario,Country,Exposure,Impairment_rate\nL,201612,Adverse scenario,Total,Retail,0.02\nL,201612,Adverse scenario,DE,Retail,0.5\n",
        },
    )
    assert dict(system.holdings[["asset", "amount"]].to_numpy()) == {
        "bond-DE": 6,
        "bond-Rest_of_the_world": 3,
        "loan-government": 10,
        "loan-retail": 50,
        "residual": 31,
    }
    assert system.scenarios.to_numpy().tolist() == [["adverse-2016", "L", "loan-retail", 0.02]]


def test_syslosseval_gives_the_bond_system(sg, shared):
    sources = [
        shared / "data/source" / f"{name}.csv"
        for name in ("eba_exposures_2016", "eba_impairments_2016", "bond_markets_2015")
    ]
    sg("import", "syslosseval", *sources, "--out", "system")
    got, want = Result(sg.folder / "system", ""), Result(shared / "data/eba2016-bonds", "")
    for name, keys, column in [
        ("banks", ["bank"], "equity"),
        ("assets", ["asset"], "adv"),
        ("holdings", ["bank", "asset"], "amount"),
        ("scenarios", ["scenario", "bank", "asset"], "weight"),
    ]:
        both = pd.merge(getattr(got, name), getattr(want, name), on=keys, how="outer").fillna(
            {f"{column}_x": 0, f"{column}_y": 0}
        )
        assert_close(both[f"{column}_x"], both[f"{column}_y"])
