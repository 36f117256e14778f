"""Files as people really save them give the clean file's result, or a message that names the cause."""

import pytest

CLEAN = {
    "banks.csv": [
        ["bank", "country", "equity"],
        ["Crédit, Nord", "NO", 1250.5],
        ["NA", "NA", 2000.25],
        ["=SUM(A1)", "DE", 980.0],
    ],
    "assets.csv": [
        ["asset", "marketable", "adv", "volatility"],
        ["bond", "true", 1500.5, 0.0033],
        ["prêt", "false", "", ""],
    ],
    "holdings.csv": [
        ["bank", "asset", "amount"],
        ["Crédit, Nord", "bond", 12000.5],
        ["Crédit, Nord", "prêt", 20000.0],
        ["NA", "bond", 9000.0],
        ["NA", "prêt", 41000.75],
        ["=SUM(A1)", "bond", 21000.0],
    ],
    "interbank.csv": [["lender", "borrower", "amount"], ["NA", "Crédit, Nord", 1100.5], ["=SUM(A1)", "NA", 300.0]],
    "scenarios.csv": [["scenario", "bank", "asset", "weight"], ["-x", "", "prêt", 0.35], ["-x", "NA", "", 0.015]],
}
SWEEP = {"model": "coupled", "scenario": "-x", "parameters": {"shock": 0.1}, "details": "banks"}


def text(rows, delimiter=",", number=repr, end="\n", quote_all=False):
    def cell(value):
        word = number(value) if isinstance(value, float) else value
        return f'"{word}"' if quote_all or delimiter in word or (delimiter == " " and not word) else word

    return "".join(delimiter.join(map(cell, row)) + end for row in rows)


def european(value):
    return f"{value:,}".translate(str.maketrans(",.", ".,"))


def indexed(rows, heading):
    return [heading + rows[0], *([str(k + 1), *row] for k, row in enumerate(rows[1:]))]


FORMS = {
    "bom": lambda rows: text(rows).encode("utf-8-sig"),
    "utf-16": lambda rows: text(rows, "\t", end="\r\n").encode("utf-16"),
    "utf-16 without a mark": lambda rows: text(rows).encode("utf-16-le"),
    "windows-1252": lambda rows: text(rows).encode("cp1252"),
    "decomposed accents": lambda rows: text(rows).replace("é", "e\u0301"),
    "decimal commas": lambda rows: text(rows, ";", european),
    "spaces": lambda rows: text(rows, " "),
    "padded": lambda rows: text(rows, quote_all=True).replace('","', '" , "'),
    "quoted thousands": lambda rows: text(rows, number="{:,}".format),
    "spaced thousands": lambda rows: text(rows, ";", lambda value: european(value).replace(".", "\u202f")),
    "exponents": lambda rows: text(rows, number="{:.10E}".format),
    "percent": lambda rows: text(rows).replace("0.0033", "0.33%").replace("0.35", "35 %"),
    "carriage returns": lambda rows: text(rows, end="\r"),
    "no last line end": lambda rows: text(rows).rstrip(),
    "blank rows": lambda rows: text(rows, end="\n\n,,,\n"),
    "title": lambda rows: "Table 1: bank, asset and equity data\n\n" + text(rows),
    "excel hint": lambda rows: "sep=;\n" + text(rows, ";"),
    "headings": lambda rows: text([[word.upper() for word in rows[0]][::-1], *(row[::-1] for row in rows[1:])]),
    "pandas index": lambda rows: text(indexed(rows, [""])),
    "r row names": lambda rows: text(indexed(rows, []), " ", quote_all=True),
    "r missing": lambda rows: text(rows).replace(",,\n", ",NA,NA\n").replace("NA,,0", "NA,NA,0"),
    "flags": lambda rows: text(rows).replace("true", "yes").replace("false", "0"),
    "capital flags": lambda rows: text(rows).replace("true", "TRUE").replace("false", "FALSE"),
    "trailing commas": lambda rows: text(rows, end=",,\n"),
    "unknown column": lambda rows: text([[*row, "note"] for row in rows]),
}


def system(sg, **changed):
    folder = sg.fresh("system")
    folder.mkdir()
    for name, rows in CLEAN.items():
        content = changed.get(name.removesuffix(".csv"), text(rows))
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return SWEEP | {"system": folder}


@pytest.mark.parametrize("form", FORMS)
def test_same_result_from_every_form(sg, form):
    saved = {name.removesuffix(".csv"): FORMS[form](rows) for name, rows in CLEAN.items()}
    assert sg.run(system(sg, **saved)).bytes("banks.csv") == sg.run(system(sg)).bytes("banks.csv")


def test_matrices_and_repeats(sg):
    holdings = ',bond,prêt\n"Crédit, Nord",12000.5,20000\nNA,9000,41000.75\n=SUM(A1),21000,\n'
    loans = 'lender,NA,"Crédit, Nord"\nNA,-,1100.5\n=SUM(A1),300,0\n'
    clean = sg.run(system(sg)).bytes()
    assert sg.run(system(sg, holdings=holdings, interbank=loans)).bytes() == clean
    assert (
        sg.run(system(sg, interbank=text(CLEAN["interbank.csv"]).replace("300.0", "100\n=SUM(A1),NA,200"))).bytes()
        == clean
    )


@pytest.mark.parametrize(
    ("name", "old", "new", "words"),
    [
        ("holdings", "NA,bond", "NB,bond", ["holdings.csv:4", "unknown bank 'NB'"]),
        ("holdings", "NA,bond", "NA,bonds", ["holdings.csv:4", "unknown asset 'bonds'"]),
        ("holdings", "9000.0", "-9000", ["holdings.csv:4", "negative"]),
        ("holdings", "9000.0", "", ["holdings.csv:4", "missing"]),
        ("holdings", "9000.0", "13+27682", ["holdings.csv:4", "'13+27682' is not a number"]),
        ("holdings", "9000.0", "1e999", ["holdings.csv:4", "not a number"]),
        ("holdings", "9000.0", "9000,5", ["holdings.csv:4", "too many fields"]),
        ("holdings", "9000.0", '"9000,5"', ["holdings.csv:4", "another decimal mark"]),
        ("holdings", "9000.0", "9%", ["holdings.csv:4", "percentage"]),
        ("holdings", "bond,9000.0", "9000", ["holdings.csv:4", "too few fields"]),
        ("holdings", "NA,prêt", '"NA,prêt', ["holdings.csv:5", "never closes"]),
        ("banks", "=SUM(A1)", "NA", ["banks.csv:4", "repeated", "line 3"]),
        ("banks", "980.0", "980\nTotal,,4230.75", ["banks.csv:5", "row of totals"]),
        ("banks", "equity", "capital", ["banks.csv:1", "no column 'equity'"]),
        ("assets", "prêt", "bond", ["assets.csv:3", "repeated"]),
        ("assets", "true", "maybe", ["assets.csv:2", "true or false"]),
        ("assets", "0.0033", "0", ["assets.csv:2", "positive"]),
        ("assets", "0.0033", "", ["assets.csv:2", "needs a depth"]),
        ("interbank", "=SUM(A1),NA", "NA,NA", ["interbank.csv:3", "lends to itself"]),
        ("scenarios", "0.35", "35", ["scenarios.csv:2", "more than all of it"]),
    ],
    ids=lambda value: value[-1] if isinstance(value, list) else "",
)
def test_refusals(sg, name, old, new, words):
    message = sg.refusal(system(sg, **{name: text(CLEAN[f"{name}.csv"]).replace(old, new)}))
    assert all(word in message for word in words), message


def test_ambiguous_numbers(sg):
    assert "interbank.csv:2: amount '1.100' is ambiguous" in sg.refusal(
        system(sg, interbank="lender;borrower;amount\n=SUM(A1);NA;1.100\n")
    )
    assert (
        "read as separating thousands"
        in sg.run(system(sg, interbank='lender,borrower,amount\n=SUM(A1),NA,"1,100"\n')).stderr
    )


def test_workbooks_and_misnamed_files(sg):
    assert "Save As" in sg.refusal(system(sg, banks=b"PK\3\4 a workbook"))
    sweep = system(sg)
    (sweep["system"] / "interbank.csv").rename(sweep["system"] / "Interbank.xlsx")
    assert "must be called interbank.csv" in sg.refusal(sweep)


def test_check_lists_every_problem(sg):
    banks = text(CLEAN["banks.csv"]) + "".join(f"broke{k},DE,x{k}\n" for k in range(300))
    message = sg(
        "check", system(sg, banks=banks, interbank="lender,borrower,amount\nNA,NA,1\n")["system"], status=2
    ).stderr
    assert "and 295 more like these" in message and "lends to itself" in message and "301 problems" in message


def test_check_warns_of_mixed_units(sg):
    done = sg("check", system(sg, banks=text(CLEAN["banks.csv"]).replace("2000.25", "2000250"))["system"])
    assert "equity is above total assets for 'NA'" in done.stderr and "banks:     3" in done.stdout


def test_a_file_beyond_the_limit(sg):
    sweep = system(sg)
    with open(sweep["system"] / "holdings.csv", "r+b") as file:
        file.truncate(2**30 + 1)
    assert "larger than the limit" in sg.refusal(sweep)


def test_names_stay_text_in_a_spreadsheet(sg):
    banks = sg.run(system(sg)).banks
    assert list(banks.bank) == ["Crédit, Nord", "NA", "'=SUM(A1)"] and set(banks.scenario) == {"'-x"}
