"""A system in an Excel workbook."""

import csv
import resource
import shutil
import zipfile

import pytest
import xlsxwriter
from helpers import RandomSystem, sweep_for


def put_cell(sheet, row, column, text):
    """Numbers take turns to be numbers, texts and formulas. XlsxWriter would round a plain one to 16 digits."""
    if text in ("True", "False"):
        sheet.write_boolean(row, column, text == "True")
    elif text[:1].isdigit() and row % 3 == 0 and float(f"{float(text):.16g}") == float(text):
        sheet.write_number(row, column, float(text))
    elif text[:1].isdigit() and row % 3 == 1:
        sheet.write_formula(row, column, f"={text}*1", None, text)
    elif text:
        sheet.write_string(row, column, text)


def write_workbook(path, files, **options):
    with xlsxwriter.Workbook(path, options) as book:
        if len(files) > 1:
            book.add_worksheet("Notes").write("A1", "Compiled in May")
            book.add_worksheet("system").write_row("A1", ["Unit", "EUR million"])
        for file in files:
            sheet = book.add_worksheet(file.stem.title() if len(files) > 1 else "Sheet1")
            sheet.write("A1", "Table 1, as of December")
            for row, cells in enumerate(csv.reader(file.read_text().splitlines()), 2):
                for column, text in enumerate(cells):
                    put_cell(sheet, row, column, text)
    return path


@pytest.fixture
def folder(sg):
    return RandomSystem(7, seed=1).write(sg.fresh("system"))


@pytest.mark.parametrize("inline", [False, True])
def test_a_workbook_gives_the_bytes_of_its_files(sg, folder, inline):
    book = write_workbook(sg.folder / "banks of 2020.xlsx", sorted(folder.glob("*.csv")), constant_memory=inline)
    assert sg.run(sweep_for("coupled", book)).bytes() == sg.run(sweep_for("coupled", folder)).bytes()
    assert "EUR million" in sg("check", book).stdout


def test_one_table_may_be_a_workbook(sg, folder):
    expected = sg.run(sweep_for("neva", folder)).bytes()
    write_workbook(folder / "interbank.xlsx", [folder / "interbank.csv"])
    (folder / "interbank.csv").unlink()
    assert sg.run(sweep_for("neva", folder)).bytes() == expected


def test_an_error_names_the_sheet_and_the_row(sg, folder):
    (folder / "banks.csv").write_text("bank,equity\nb0,1\nb1,much\n")
    book = write_workbook(sg.folder / "book.xlsx", sorted(folder.glob("*.csv")))
    assert "book.xlsx[banks]:5: equity 'much'" in sg("check", book, status=2).stderr
    shutil.copy(folder / "banks.csv", book)
    assert "cannot be opened" in sg("check", book, status=2).stderr


@pytest.mark.parametrize(
    ("sheet", "words"),
    [
        ([b" " * 2**20] * 300, "limit"),
        ([b'<row r="1000000"><c r="XFD1000000"><v>1</v></c></row>'], "limit"),
        ([b'<row><c t="s"><v>99999</v></c></row>'], "damaged"),
        ([b"<row><c><f>1+1</f></c></row>"], "without its value"),
        ([b"<a>" * 10**6], "damaged"),
        ([b'<row r="', *[b"1" * 2**20] * 100], "damaged"),
    ],
)
def test_a_hostile_workbook_is_refused(sg, folder, sheet, words):
    good = write_workbook(sg.folder / "good.xlsx", [folder / "banks.csv"])
    with (
        zipfile.ZipFile(good) as source,
        zipfile.ZipFile(folder / "banks.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book,
    ):
        for name in source.namelist():
            with book.open(name, "w") as part:
                part.writelines(
                    [b"<worksheet><sheetData>", *sheet, b"</sheetData></worksheet>"]
                    if "sheet1" in name
                    else [source.read(name)]
                )
    (folder / "banks.csv").unlink()
    cap = None if sg.sanitized else lambda: resource.setrlimit(resource.RLIMIT_AS, (2**28, 2**28))
    assert words in sg("check", folder, status=2, preexec_fn=cap).stderr
