import gzip
import io
import re
import zipfile
from datetime import date

import pytest
import xlsxwriter

from nhedge.errors import InputError
from nhedge.files.contents import File, read_file
from nhedge.files.readers import read_table
from nhedge.files.sheet_xml import UNCALCULATED


def read(file):
    known = {"a", "b", "c", "age", "amount"}
    return read_table(file, lambda cells: len(known & set(map(str.lower, cells))), "a and b")


def cells(table):
    return [list(row) for row in zip(*(c.to_pylist() for c in table.columns), strict=True)]


def workbook(rows, then=lambda book, sheet: None, **options):
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, options) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate([["a", "b", "c"], *rows]):
            sheet.write_row(number, 0, row)
        then(book, sheet)
    return File("t.xlsx", stream.getvalue())


def zipped(members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


def rewritten(file, change):
    members = {name: file.archive().read(name) for name in file.archive().namelist()}
    part = "xl/worksheets/sheet1.xml"
    return File(file.name, zipped(members | {part: change(members[part].decode())}))


def test_a_merged_cell_reaches_every_row_and_makes_up_none():
    def merge(book, sheet):
        sheet.merge_range("B2:B4", "3%", book.add_format())
        sheet.merge_range("A4:A5", 3, book.add_format())
        sheet.merge_range("B6:C6", 7, book.add_format())
        sheet.merge_range("A7:C7", "Total", book.add_format())

    assert cells(read(workbook([[1], [2], [], [], [4]], merge))) == [
        ["1", "3%", ""],
        ["2", "3%", ""],
        ["3", "3%", ""],
        ["4", "7", "7"],
        ["Total", "", ""],
    ]


@pytest.mark.parametrize(
    "change",
    [
        lambda xml: xml,
        lambda xml: re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x="),
        lambda xml: re.sub(r' r="\w+"', "", xml),
        lambda xml: re.sub(r'<c (r="\w+") (\w+="\w+")', r"<c \2 \1", xml),
        lambda xml: xml.replace('"', "'").replace("><", ">\n<"),
    ],
    ids=["plain", "prefixed", "no positions", "reordered", "indented"],
)
def test_errors_and_percentages_however_the_xml_is_written(change):
    def write(book, sheet):
        sheet.write_formula("B3", "=NA()", None, "#N/A")
        sheet.write("C3", 0.035, book.add_format({"num_format": "0.0%"}))

    file = rewritten(workbook([[1, 2, 3], [4]], write), change)
    assert cells(read(file)) == [["1", "2", "3"], ["4", "#N/A", "3.5%"]]


def test_a_placeholder_is_no_result():
    file = workbook([[1, 2, "=A2+B2"]])
    assert cells(read(file)) == [["1", "2", UNCALCULATED]]


def test_a_last_row_of_formulas_without_results_is_not_lost():
    file = rewritten(workbook([[1, 2], ["=A2", "=B2"]]), lambda xml: xml.replace("<v>0</v>", ""))
    assert cells(read(file))[1] == [UNCALCULATED, UNCALCULATED, ""]


def test_results_that_the_writer_gave_are_read_with_a_warning():
    def write(book, sheet):
        sheet.write_formula("C2", "=A2*B2", None, 6)
        sheet.write_formula("C3", "=A3*B3", None, 0)

    table = read(workbook([[2, 3], [2, 0]], write))
    assert table.columns[2].to_pylist() == ["6", "0"]
    assert "may be out of date" in table.notices[0].text


def test_a_zero_that_excel_calculated_is_a_zero():
    def as_excel_saves(book, sheet):
        book.calc_on_load = False

    table = read(workbook([[2, 0, "=A2*B2"]], as_excel_saves))
    assert (cells(table), table.notices) == ([["2", "0", "0"]], ())


@pytest.mark.parametrize(("is_1904", "serial"), [(False, 20241), (True, 18779)])
def test_both_date_systems(is_1904, serial):
    def write(book, sheet):
        sheet.write("B2", serial, book.add_format({"num_format": "yyyy-mm-dd"}))

    table = read(workbook([[serial]], write, date_1904=is_1904))
    days = {table.calendar.readings(cell)["dmy"] for cell in cells(table)[0][:2]}
    assert days == {date(1955, 6, 1)}


def test_other_sheets_may_be_wide_huge_or_empty():
    def add(book, sheet):
        book.add_worksheet().write_row(0, 0, range(1200))
        book.add_worksheet()
        huge = book.add_worksheet("Huge")
        huge.write(0, 0, 1)
        huge.write(20_000, 16_000, 1)

    table = read(workbook([[1, 2, 3]], add))
    assert cells(table) == [["1", "2", "3"]]
    assert "sheet Huge" in table.notices[0].text


OLD_OFFICE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        (b"%PDF-1.7\na,b\n1,2", "a PDF"),
        (b"\x89PNG\r\n", "an image"),
        (b"\xef\xbb\xbf\n<!DOCTYPE html>\n<p>a b</p>", "a web page"),
        (b'<?xml version="1.0"?>\n<html>', "a web page"),
        (b'[{"a": 1, "b": 2}]', "a JSON"),
        (gzip.compress(b"X\n\0\0\0\3"), "an R data file"),
        (gzip.compress(b"a,b\n1,2")[:-9], "cut short"),
        (OLD_OFFICE, r"\.xls\).*save it as \.xlsx"),
        (OLD_OFFICE + "EncryptedPackage".encode("utf-16-le"), "a password"),
        (zipped({"xl/workbook.bin": ""}), r"\.xlsb.*save it as \.xlsx"),
        (zipped({"content.xml": ""}), r"\.ods.*save it as \.xlsx"),
        (zipped({"word/document.xml": ""}), "a Word document"),
        (zipped({"t.csv": "a,b\n1,2"}), "a zip archive"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_kinds_of_file_are_called_what_they_are(content, kind):
    with pytest.raises(InputError, match=kind):
        read(File("t.csv", content))


def test_gzipped_text():
    assert cells(read(File("t.csv.gz", gzip.compress(b"a,b\n1,2")))) == [["1", "2"]]


def test_real_faulty_workbooks(faults):
    def rows(name):
        return cells(read(read_file(faults / f"{name}.xlsx")))

    assert rows("merged_cells") == rows("merged_cells")[:1] * 3
    assert rows("uncalculated_formula")[1][3] == UNCALCULATED
    assert rows("error_cell_prefixed_xml")[1][3] == "#N/A"
    assert len(rows("wide_other_sheet")) == 1
    table = read(read_file(faults / "dates_1904.xlsx"))
    assert table.calendar.readings(table.cell(1, 0))["dmy"] == date(1955, 6, 1)
