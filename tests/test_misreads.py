"""Files that could be misread in silence, and inputs that could be lost."""

import datetime
import shutil
import zipfile

import pytest
import xlsxwriter
from helpers import ROOT, table, write_csv

INPUTS = ROOT / "tests/inputs"
FLAGS = ["--bank", "Bank", "--equity", "Equity", "--total-assets", "Assets"]
HEADER, BANKS = ["Bank", "Equity", "Assets"], [["Ash", 12, 200], ["Beech", 7, 150], ["Cork", 3, 80]]


def imported(sg, *words, kind="table", flags=FLAGS):
    out = sg.fresh("imported")
    said = sg("import", kind, *words, *flags, "--out", out).stderr
    return table(out / "banks.csv"), said, out


def book_with(sg, change, **options):
    path = sg.fresh("book").with_suffix(".xlsx")
    with xlsxwriter.Workbook(path, options) as book:
        sheet = book.add_worksheet("Data")
        for row, cells in enumerate([HEADER, *BANKS], 2):
            sheet.write_row(row, 0, cells)
        change(book, sheet)
    return path


def rewritten(sg, source, *pairs):
    """A workbook with these replacements in the names and the content of its parts."""
    path = sg.fresh("rewritten").with_suffix(".xlsx")
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(path, "w") as new:
        for part in old.namelist():
            name, text = part, old.read(part).decode()
            for before, after in pairs:
                name, text = name.replace(before, after), text.replace(before, after)
            new.writestr(name, text)
    return path


def run_book(sg, book, **more):
    return sg.run(INPUTS / "workbooks/sweep.yaml", "--system", book, **more)


@pytest.mark.parametrize("name", ["clean", "text-among-numbers", "merged-cells"])
def test_a_workbook_is_read_as_its_author_sees_it(sg, name):
    assert run_book(sg, INPUTS / f"workbooks/{name}.xlsx").results.total_loss[0] == pytest.approx(520.27625)


def test_parts_may_have_any_name_and_booleans_be_words(sg):
    changes = [("workbook.xml", "main.xml"), ("xl/", "parts/"), ('t="b"><v>1<', 't="b"><v>true<')]
    book = rewritten(sg, INPUTS / "workbooks/clean.xlsx", *changes)
    assert run_book(sg, book).results.total_loss[0] == pytest.approx(520.27625)
    assert (
        sg("check", book).stdout.splitlines()[2] == sg("check", INPUTS / "workbooks/clean.xlsx").stdout.splitlines()[2]
    )


def test_a_table_with_nearly_the_right_name_is_named(sg):
    said = run_book(sg, INPUTS / "workbooks/loans-sheet-misnamed.xlsx").stderr
    assert "'Interbank loans' is not read" in said and "no loans between banks" in said
    shutil.copytree(INPUTS / "clean", sg.folder / "mine")
    (sg.folder / "mine/interbank.csv").rename(sg.folder / "mine/Inter-bank loans 2024.csv")
    assert "Inter-bank loans 2024.csv is not read" in sg("check", "mine").stderr


def test_an_uncalculated_formula_is_refused_only_where_it_is_read(sg):
    assert "cell C4 is a formula" in run_book(sg, INPUTS / "workbooks/never-calculated.xlsx", status=2).stderr
    book = book_with(sg, lambda _, sheet: sheet.write_column("D3", ["Leverage", "=C4/B4"]))
    assert imported(sg, book)[0].equity.sum() == 22


@pytest.mark.parametrize(("style", "from_1904"), [(14, False), ("dd mmm yyyy", False), ("[$-409]yyyy\\-mm", True)])
def test_a_date_is_no_amount(sg, style, from_1904):
    def dated(cell):
        def change(book, sheet):
            sheet.write("D3", "Reported")
            sheet.write_datetime(cell, datetime.date(2024, 2, 29), book.add_format({"num_format": style}))

        return book_with(sg, change, date_1904=from_1904)

    assert "cell B5 is a date" in sg("import", "table", dated("B5"), *FLAGS, "--out", "new", status=2).stderr
    assert imported(sg, dated("D5"))[0].Reported[1] == "2024-02-29"


@pytest.mark.parametrize("style", ['0.0 "m"', "[Red]0;-0", "0\\ \\m", "#,##0.00_);(#,##0.00)", "0.00E+00"])
def test_an_amount_with_letters_in_its_format_is_no_date(sg, style):
    book = book_with(sg, lambda book, sheet: sheet.write("B5", 7, book.add_format({"num_format": style})))
    assert imported(sg, book)[0].equity.sum() == 22


def test_escapes_and_large_identifiers(sg):
    book = book_with(sg, lambda _, sheet: sheet.write_column("A4", ["Ash\r\nBank", 1e17]))
    assert list(imported(sg, book)[0].bank) == ["Ash  Bank", "100000000000000000", "Cork"]


def test_titles_and_notes_may_be_merged(sg):
    def change(_, sheet):
        sheet.merge_range("A1:C1", "Banks of 2024")
        sheet.merge_range("A7:E7", "Note: unaudited")

    banks, said, _ = imported(sg, book_with(sg, change))
    assert banks.equity.sum() == 22 and "Note: unaudited" in said


def test_notes_beside_a_table_are_passed_over_but_a_bank_without_figures_is_not(sg):
    banks, said, _ = imported(sg, INPUTS / "importing/sheet-notes/banks.xlsx")
    assert banks.equity.sum() == 22 and "D2" in said and "Source: annual reports" in said
    book = book_with(sg, lambda _, sheet: sheet.write("A7", "Dogwood"))
    said = sg("import", "table", book, *FLAGS, "--out", "new", status=2).stderr
    assert ":7: Equity is missing" in said and "delimiter" not in said


def test_the_sheet_is_named_and_can_be_chosen(sg):
    book = INPUTS / "importing/second-sheet/banks.xlsx"
    assert "read the sheet '2022', of '2022', '2023'" in imported(sg, book)[1]
    assert imported(sg, book, "--sheet", 2023)[0].equity.sum() == 19
    assert "no sheet '2024'" in sg("import", "table", book, *FLAGS, "--sheet", 2024, "--out", "x", status=2).stderr


@pytest.mark.parametrize("remarks", [('"old" figure', '"new"'), ('"old', 'new"'), ('"old', '"a, b"')])
@pytest.mark.parametrize("delimiter", [",", ";", ", "])
def test_a_stray_quote_swallows_no_rows(sg, remarks, delimiter):
    shutil.copytree(INPUTS / "stray-quote", sg.folder / "mine")
    path = sg.folder / "mine/holdings.csv"
    text = path.read_text().replace(",", delimiter)
    path.write_text(text.replace('"old" figure', remarks[0]).replace('"new"', remarks[1]))
    assert "holdings.csv:2: " in sg("check", "mine", status=2).stderr


def test_a_remark_may_still_have_several_lines(sg):
    write_csv(
        sg.folder / "b.csv",
        [[*HEADER, "Remark"], *[[*bank, "Merged,\nsold, bought, and, then, sold"] for bank in BANKS]],
    )
    assert imported(sg, "b.csv")[0].equity.sum() == 22


@pytest.mark.parametrize(
    "rows",
    [
        [*BANKS, ["Total", 22, 430]],
        [["EU", 22, 430.4], *BANKS],
        [*BANKS, ["Banking sector", 22, 430]],
        [*BANKS, ["GRAND TOTAL:", 99, 999]],
        [*BANKS[:2], ["Total north", 19, 350], BANKS[2], ["Subtotal", 3, 80], ["Europe", 22, 430]],
    ],
)
def test_a_row_of_totals_is_no_bank(sg, rows):
    write_csv(sg.folder / "b.csv", [HEADER, *rows])
    banks, said, _ = imported(sg, "b.csv")
    assert list(banks.bank) == ["Ash", "Beech", "Cork"] and "is a row of totals" in said
    banks, said, _ = imported(sg, "b.csv", "--all-rows")
    assert len(banks) == len(rows) and "looks like a total" in said


@pytest.mark.parametrize("row", [["Total Bank", 5, 90], ["North", 19, 350]])
def test_a_row_that_only_may_be_a_total_stays_with_a_warning(sg, row):
    write_csv(sg.folder / "b.csv", [HEADER, *BANKS[:2], row, BANKS[2], ["Dogwood", 1, 25]])
    banks, said, _ = imported(sg, "b.csv")
    assert len(banks) == 5 and f"looks like a total of others for '{row[0]}'" in said


def test_loans_that_contradict_their_totals(sg):
    files = [INPUTS / "importing/totals-ignored" / name for name in ("banks.csv", "loans.csv")]
    said = imported(sg, *files, "--interbank-assets", "Lent", "--interbank-liabilities", "Owed")[1]
    assert "loans add up to 9, but the totals under 'Lent' to 100" in said


@pytest.mark.parametrize(
    "words",
    [
        ["--baseline"],
        ["--lender", "x"],
        ["--sheet", "x"],
        ["--interbank-assets", "Assets"],
        ["--liabilities", "Assets"],
    ],
)
def test_a_flag_without_effect_is_named(sg, words):
    write_csv(sg.folder / "b.csv", [HEADER, *BANKS])
    assert "no effect" not in imported(sg, "b.csv")[1]
    assert f"warning: {words[0]} " in imported(sg, "b.csv", *words)[1]


def test_draws_with_nothing_to_draw(sg):
    sweep = {"model": "neva", "scenario": "south", "draws": 5, "parameters": {"shock": 0.1}}
    assert "nothing is drawn" in sg.run(sweep).stderr
    assert "nothing is drawn" not in sg.run(sweep, "--set", "recovery={distribution: uniform, from: 0, to: 1}").stderr


def test_the_tables_of_syslosseval(sg):
    folder = INPUTS / "importing/repeated-row"
    banks, said, out = imported(sg, folder / "exposures.csv", folder / "impairments.csv", kind="syslosseval", flags=[])
    assert (
        list(banks.equity) == [20]
        and table(out / "holdings.csv").amount.sum() == 400
        and "the same row already" in said
    )
    files = sorted((INPUTS / "importing/bond-holidays").iterdir())
    assets = table(imported(sg, *files, kind="syslosseval", flags=["--as-published"])[2] / "assets.csv")
    assert assets.set_index("asset").volatility["bond-DE"] == pytest.approx(0.011844696, abs=1e-9)


def test_only_a_close_name_is_suggested(sg):
    sweep = {"model": "cascade", "scenario": "south"}
    assert "nearest" not in sg.refusal(sweep, "--set", "tint=1")
    assert "nearest valid name is 'depth'" in sg.refusal(sweep, "--set", "depht=1")


def test_messages_use_a_banks_name(sg):
    assert "'Birch'" in sg.run(INPUTS / "questions/unfinished/sweep.yaml", "--set", "max_leverage=20").stderr


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_no_command_replaces_its_input(sg):
    sweep = INPUTS / "questions/more-than-its-assets/sweep.yaml"
    sg("recapitalise", sweep, "--until", "defaults<=0", "--out", "o", "--no-plots")
    (sg.folder / "raw").mkdir()
    write_csv(sg.folder / "raw/banks.csv", [HEADER, *BANKS])
    (sg.folder / "link").symlink_to("o/system")
    shutil.copy(sweep, sg.folder / "mine.yaml")
    before = contents(sg.folder)
    for words in [
        ["run", sweep, "--system", "o/system", "--out", "o", "--force"],
        ["explain", sweep, "--system", "link", "--out", "./o/", "--force"],
        ["recapitalise", sweep, "--system", "o/system", "--until", "defaults<=0", "--out", "o", "--force"],
        ["import", "table", "raw/banks.csv", *FLAGS, "--out", "raw", "--force"],
        ["rebuild", "o/system", "--allocation", "diversified", "--out", "link", "--force"],
        ["bench", "mine.yaml", "--system", "link", "--out", "mine.yaml"],
    ]:
        assert "is an input" in sg(*words, status=2).stderr
        assert contents(sg.folder) == before


def test_a_record_that_stands_in_for_the_sweep_is_not_replaced(sg):
    run = sg.run({"model": "neva", "scenario": "south", "parameters": {"shock": [0, 0.01]}})
    before = run.bytes("run.json")
    assert "is an input" in sg("run", run.folder / "run.json", "--out", run.folder, "--force", status=2).stderr
    assert run.bytes("run.json") == before
