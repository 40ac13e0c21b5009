"""What a workbook's XML says of its cells and the workbook library does not.

The library gives errors and formulas without a result as empty cells, which would pass for "not
given", and drops number formats. It also gives a writer's placeholder as a formula's result.
"""

import io
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from nhedge.files.contents import File, read_member
from nhedge.files.dates import EPOCH_1900, EPOCH_1904
from nhedge.files.letters import column_number

Cell = tuple[int, int]  # row and column, from 0

UNCALCULATED = "(uncalculated formula: open and save it in Excel)"
_TAIL = 100_000  # bytes at the end of the cells, among which the last row is named
_TRUE = ("1", "true")
_BUILT_IN_PERCENTS = {"9", "10"}


@dataclass(frozen=True)
class WorkbookIndex:
    """Where a workbook keeps each sheet, and the settings that apply to them all."""

    parts: dict[str, str]  # each worksheet's name and its member of the archive
    epoch: date
    recalculates: bool  # its writer asked Excel to calculate every formula on opening
    percent_styles: frozenset[str]


@dataclass
class Marks:
    broken: dict[Cell, str] = field(default_factory=dict)  # errors, and formulas with no result
    percents: list[Cell] = field(default_factory=list)
    stale: bool = False  # some formula's stored result may be out of date


def _parsed(file: File, part: str) -> Element:
    return ElementTree.fromstring(read_member(file, file.archive(), part).content)


def read_book(file: File) -> WorkbookIndex:
    book = _parsed(file, "xl/workbook.xml")
    links = _parsed(file, "xl/_rels/workbook.xml.rels")
    targets = {link.attrib["Id"]: link.attrib["Target"] for link in links}
    parts = {}
    for sheet in book.iterfind(".//{*}sheet"):
        target = targets[next(v for k, v in sheet.attrib.items() if k.endswith("}id"))]
        if "chartsheets" not in target:
            parts[sheet.attrib["name"]] = target[1:] if target[0] == "/" else f"xl/{target}"

    def is_set(tag: str, attribute: str) -> bool:
        return any(element.get(attribute) in _TRUE for element in book.iterfind("{*}" + tag))

    epoch = EPOCH_1904 if is_set("workbookPr", "date1904") else EPOCH_1900
    return WorkbookIndex(parts, epoch, is_set("calcPr", "fullCalcOnLoad"), _percent_styles(file))


def _percent_styles(file: File) -> frozenset[str]:
    """The numbers of the cell styles that show a percentage."""
    if "xl/styles.xml" not in file.archive().namelist():
        return frozenset()
    styles = _parsed(file, "xl/styles.xml")
    formats = _BUILT_IN_PERCENTS | {
        custom.get("numFmtId")
        for custom in styles.iterfind("{*}numFmts/*")
        if "%" in re.sub(r'"[^"]*"|\\.', "", custom.get("formatCode", ""))
    }
    cells = enumerate(styles.iterfind("{*}cellXfs/*"))
    return frozenset(str(n) for n, style in cells if style.get("numFmtId") in formats)


def _column(reference: str) -> int:
    return column_number(reference.rstrip("0123456789"))


def extent(xml: bytes, exactly: bool) -> tuple[int, int]:
    """The rows and columns up to a sheet's furthest value, or else a quick upper bound on them.

    A sheet need not state its size, and what it states may be wrong.
    """
    if not exactly:
        end = xml.rfind(b"sheetData>")
        rows = re.findall(rb"""r=["'][A-Z]*(\d+)["']""", xml[max(0, end - _TAIL) : end])
        wide = set(re.findall(rb"""r=["']([A-Z]{2,3})\d""", xml)) or {b"Z"}
        return max(map(int, rows), default=0), max(column_number(c.decode()) for c in wide) + 1
    height, columns = 0, {b"A"}
    for cell in re.finditer(rb"""\sr=["']([A-Z]{1,3})(\d+)["'][^>/]*><(?!/)""", xml):
        height = max(height, int(cell[2]))
        columns.add(cell[1])
    return height, max(column_number(letters.decode()) for letters in columns) + 1


def _notable_cells(xml: bytes, styles: frozenset[str]) -> Iterator[tuple[Cell, Element]]:
    """The cells that hold an error or more than a value, or that have one of the styles."""
    row = -1
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        if element.tag.endswith("}row") or element.tag == "row":
            # A row or a cell that gives no position follows the one before.
            row = int(element.get("r", row + 2)) - 1
            formula = element.tag.removesuffix("row") + "f"
            reference, after = "A", -1
            for cell in element:
                after = 0 if "r" in cell.attrib else after + 1
                reference = cell.get("r", reference)
                if (
                    cell.get("t") == "e"
                    or cell.get("s", "0") in styles
                    or cell.find(formula) is not None
                ):
                    yield (row, _column(reference) + after), cell
            element.clear()


def read_marks(file: File, book: WorkbookIndex, sheet: str) -> Marks:
    xml, marks = read_member(file, file.archive(), book.parts[sheet]).content, Marks()
    hints = (b'"e"', b"'e'", b"<f", b":f")
    if not (book.percent_styles or any(hint in xml for hint in hints)):
        return marks  # most large sheets, which would be slow to parse a second time
    placeholders, with_results = [], set()
    for place, cell in _notable_cells(xml, book.percent_styles):
        namespace = cell.tag.removesuffix("c")
        value, kind = cell.findtext(namespace + "v", ""), cell.get("t")
        if kind == "e":
            marks.broken[place] = value or "#ERROR"
        elif cell.find(namespace + "f") is not None:
            if not value and kind not in ("str", "inlineStr"):
                marks.broken[place] = UNCALCULATED
            elif book.recalculates and value in ("", "0", "0.0"):
                placeholders.append(place)
            elif book.recalculates:
                with_results.add(place[1])
        if cell.get("s", "0") in book.percent_styles:
            marks.percents.append(place)
    # Libraries store 0 for a formula, unless they are given its result, as they are for a column.
    marks.broken |= {place: UNCALCULATED for place in placeholders if place[1] not in with_results}
    marks.stale = bool(with_results)
    return marks
