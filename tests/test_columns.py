"""Open tables: whatever columns a user brings come back from everything that writes a system."""

import csv

import pytest
import xlsxwriter
from helpers import write_csv

TABLES = {
    "banks": [
        ["bank", "equity", "lei", "code", "region", "share", "note"],
        ["a", 5, "529900T8BM49AURSDO55", "007", "NA", 0.25, 'said "no", twice'],
        ["b", 4, "", "12345678901234567890", "NA", 0.1 + 0.2, "två\nlines"],
    ],
    "assets": [
        ["asset", "marketable", "depth", "duration", "rating"],
        ["bonds", "true", 900, 4.5, "AA-"],
        ["loans", "false", 70, "", "BBB"],
    ],
    "holdings": [
        ["bank", "asset", "amount", "book", "at_cost"],
        ["a", "bonds", 30, "trading", 0],
        ["a", "bonds", 10, "banking", 10],
        ["a", "loans", 60, "banking", ""],
        ["b", "bonds", 0, "closed", 2.5],
        ["b", "loans", 90, "banking", ""],
    ],
    "interbank": [["lender", "borrower", "amount", "term"], ["a", "b", 3, "overnight"], ["b", "a", 1, "3 months"]],
}
SWEEP = "{model: coupled, scenario: {each: asset}, parameters: {shock: 0.1}}"


def write(folder, **changed):
    folder.mkdir()
    for name, rows in (TABLES | changed).items():
        write_csv(folder / f"{name}.csv", rows)
    return folder


def columns_in(folder, name):
    with open(folder / f"{name}.csv", encoding="utf-8", newline="") as file:
        return {cells[0]: list(cells[1:]) for cells in zip(*csv.reader(file), strict=True)}


def assert_kept(folder, names=tuple(TABLES), but=()):
    for name in names:
        got = columns_in(folder, name)
        for heading, *cells in zip(*TABLES[name], strict=True):
            assert heading in but or got[heading] == list(map(str, cells)), (name, heading)


def test_recapitalise_keeps_them(sg):
    run = sg.run(SWEEP, "--system", write(sg.folder / "in"), "--until", "defaults<=0", command="recapitalise")
    assert_kept(run.folder / "system", but=["equity"])
    assert float(columns_in(run.folder / "system", "banks")["equity"][1]) > 4


def test_rebuilding_a_network_keeps_the_rest(sg):
    done = sg("rebuild", write(sg.folder / "in"), "--network", "max-entropy", "--out", "out")
    assert_kept(sg.folder / "out", ["banks", "assets", "holdings"])
    assert (
        columns_in(sg.folder / "out", "interbank")["term"] == ["overnight", "3 months"]
        and "kept as they" in done.stderr
    )


def test_reallocated_rows_share_their_new_amount(sg):
    sg("rebuild", write(sg.folder / "in"), "--allocation", "diversified", "--out", "out")
    got = columns_in(sg.folder / "out", "holdings")
    assert got["book"] == ["trading", "banking", "banking", "closed", "banking", ""]
    bonds, loans = 40 / 190, 150 / 190
    assert list(map(float, got["amount"])) == pytest.approx(
        [75 * bonds, 25 * bonds, 100 * loans, 0, 90 * loans, 90 * bonds]
    )


def test_remarks_beside_a_matrix_stay_with_their_rows(sg):
    matrix = [["bank", "bonds", "loans", "source"], ["a", 40, 60, "annual report"], ["b", "", 90, "survey"]]
    sg("rebuild", write(sg.folder / "in", holdings=matrix), "--network", "max-entropy", "--out", "out")
    assert columns_in(sg.folder / "out", "holdings")["source"] == ["annual report", "annual report", "survey"]


def test_numbers_with_a_decimal_comma_are_written_as_numbers(sg):
    (write(sg.folder / "in") / "banks.csv").write_text("bank;equity;share\na;5,5;1,25\nb;4;50 %\n")
    sg("rebuild", "in", "--network", "max-entropy", "--out", "out")
    assert columns_in(sg.folder / "out", "banks")["share"] == ["1.25", "0.5"]


def test_import_table_keeps_what_it_does_not_read(sg):
    write_csv(
        sg.folder / "t.csv",
        [[*row, total] for row, total in zip(TABLES["banks"], ["total_assets", 90, 80], strict=True)],
    )
    sg("import", "table", "t.csv", "--out", "all")
    assert_kept(sg.folder / "all", ["banks"])
    sg("import", "table", "t.csv", "--keep", "lei", "--out", "one")
    assert list(columns_in(sg.folder / "one", "banks"))[-2:] == ["interbank_liabilities", "lei"]


def test_a_number_in_a_workbook_is_not_read_by_the_text_around_it(sg):
    """As text, 1.234 would be a thousand and more in a table whose other cell has a decimal comma."""
    folder = write(sg.folder / "in")
    (folder / "banks.csv").unlink()
    with xlsxwriter.Workbook(folder / "banks.xlsx") as book:
        sheet = book.add_worksheet()
        for row, cells in enumerate([["bank", "equity", "code"], ["a", "5,5", "12"], ["b", 1.234, "34"]]):
            sheet.write_row(row, 0, cells)
    sg("rebuild", folder, "--network", "max-entropy", "--out", "out")
    assert columns_in(sg.folder / "out", "banks")["equity"] == ["5.5", "1.234"]


def test_help_lists_the_columns_that_a_model_reads(sg):
    assert "banks.csv     rwa             risk-weighted assets; above 0" in sg("models", "bail-in").stdout
    assert "reads" not in sg("models", "debtrank").stdout
