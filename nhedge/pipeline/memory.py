"""Refusing work that cannot fit in memory, before it starts.

The estimates err low, so as not to refuse what would fit. The exception is a rebalanced hedge,
whose last periods are counted though they may be merged. A number of paths that is offered instead
errs the other way, so that it does fit.
"""

import gzip
import zlib
from contextlib import suppress
from pathlib import Path
from zipfile import BadZipFile, ZipFile

from nhedge.calibrate.schedule import make_schedule
from nhedge.errors import InputError, under
from nhedge.files.contents import MAX_FILE_BYTES, is_parquet, is_workbook, parts_in, read_file
from nhedge.machine import MEGABYTE, SMALL, Memory, Room
from nhedge.parallel import granted_cpus
from nhedge.pipeline.inputs import Inputs
from nhedge.pipeline.jobs import Purpose, plan_jobs
from nhedge.spec import Spec
from nhedge.spec.experience import HistoryFile
from nhedge.spec.portfolios import PolicyFile
from nhedge.spec.sections import MIN_PATHS

BASE = 150 * MEGABYTE  # Python, the libraries and the blocks in hand
LATER = 300 * MEGABYTE  # at most, for what is still to be loaded: Numba, and the drawing of figures
WORKING_ARRAYS = 4  # by path, while a hedge is calibrated and evaluated; and a copy of its rows
# Bytes at the peak of reading: a little under the least that was measured on files of 2 to 13
# columns and over a million rows, or 240,000 in a workbook.
DECODING = 4.5  # for each byte of text
PARSED = 3  # for each byte of text, beside what follows for each row
POLICY_ROW, SCENARIO_ROW = 190, 140
WORKBOOK = 4  # for each byte of a sheet's XML
PARQUET_CELL = 6  # as text, with its offset
_SAMPLE = 2**16


def check_paths(inputs: Inputs, memory: Memory) -> None:
    """Refuse more paths than there is room for, and say how many would fit."""
    paths, each = inputs.spec.paths, 8 * arrays_kept(inputs)
    if paths * each <= SMALL or all(g.file for g in inputs.spec.generators.values()):
        return
    base, room = max(0, BASE - memory.held), memory.room
    if base + paths * each > room.free:
        most = _surely_fitting(inputs, room)
        fewer = f"Lower paths to {most:,}" if most >= MIN_PATHS else "Lower paths"
        raise InputError(
            f"{paths:,} paths need {room.shortage(base + paths * each)}. {fewer}, use fewer "
            "portfolios or generators, or allow more memory.",
            key=("paths",),
        )


def _surely_fitting(inputs: Inputs, room: Room) -> int:
    """A number of paths, to two significant figures."""
    arrays = arrays_kept(inputs) + WORKING_ARRAYS + len(inputs.instruments)
    free = room.free - LATER - room.for_each_thread * granted_cpus()
    most = max(0, free) // (8 * arrays)
    return most - most % 10 ** max(0, len(str(most)) - 2)


def arrays_kept(inputs: Inputs) -> int:
    """Of a number for each path. A scenario file's are left out: its rates are far larger."""
    spec = inputs.spec
    plan = plan_jobs(inputs)
    jobs = {job for job in plan.jobs.values() if not spec.generators[job.generator].file}
    arrays = len(inputs.instruments) * sum(len(job.needs.figures) for job in jobs)
    horizon, in_hand = spec.seen_after.years if spec.seen_after else None, 0
    for name, hedge in spec.hedges.items():
        if hedge.rebalance:
            arrays += len(hedge.evaluators)  # its instruments, as traded
            rows = len(hedge.liability) + len(make_schedule(hedge, inputs.books, horizon).parts)
            uses = (u for u in plan.periods if u.hedge == name and u.purpose is not Purpose.RUN_OFF)
            in_hand = max(in_hand, rows * len({plan.periods[use] for use in uses}))  # one at a time
    return arrays + in_hand


def check_policy_files(spec: Spec, memory: Memory | None = None) -> None:
    """Refuse any policy file or history that is too large to read in the memory that is free."""
    memory = memory or Memory()
    check_histories(spec, memory)
    for name, portfolio in spec.portfolios.items():
        if isinstance(portfolio, PolicyFile):
            remedy = "Group like policies into one row with a weight, drop unused columns"
            with under("portfolios", name, "file"):
                _check_extract("policies", portfolio, memory, remedy)


def check_histories(spec: Spec, memory: Memory) -> None:
    """The same, for histories alone."""
    for name, population in spec.populations.items():
        if population.experience:
            remedy = "Group its deaths and exposure by age and year, drop unused columns"
            with under("populations", name, "experience", "file"):
                _check_extract("lives", population.experience, memory, remedy)


def _check_extract(
    rows: str, extract: PolicyFile | HistoryFile, memory: Memory, remedy: str
) -> None:
    if isinstance(path := extract.file, Path):  # a table from Python is in memory already
        row = 0 if extract.where else POLICY_ROW  # few rows may be left
        parts = parts_in(path) if path.is_dir() else [path]
        need = sum(_to_read(part, row, extract.sheet) for part in parts)
        _check_file(f"the {rows} in {path}", need, memory, remedy)


def check_scenario_file(path: Path) -> None:
    """Refuse a scenario file that is too large to read in the memory that is free."""
    if path.suffix.lower() == ".parquet":
        need, remedy = 8 * _parquet_shape(path)[0], "Put fewer paths in it"
    else:
        need, remedy = _to_read(path, SCENARIO_ROW), "Save it as Parquet, put fewer paths in it"
    with under("file"):
        _check_file(f"the scenarios in {path}", need, Memory(), remedy)


def _check_file(what: str, need: int, memory: Memory, remedy: str) -> None:
    if need > SMALL and need > memory.room.free:
        raise InputError(
            f"{what} need {memory.room.shortage(need)}. {remedy}, or allow more memory."
        )


def _to_read(path: Path, row: int, sheet: str | None = None) -> int:
    """Bytes; or 0 for a file with a fault, which its reader will explain."""
    try:
        if not path.is_file():  # a pipe can be read only once
            return 0
        with path.open("rb") as stream:
            start, size = stream.read(_SAMPLE), stream.seek(0, 2)
            if is_parquet(start):
                rows, columns = _parquet_shape(path)
                return size + rows * (row + PARQUET_CELL * columns)
            if is_workbook(start):
                return WORKBOOK * _sheet_size(path, sheet)
            if start.startswith(b"\x1f\x8b"):
                stream.seek(-4, 2)
                size = int.from_bytes(stream.read(), "little")  # as gzip records it
                with gzip.open(path) as unpacked:
                    start = unpacked.read(_SAMPLE)
    except (OSError, EOFError, zlib.error, BadZipFile):
        return 0
    if not start or size > MAX_FILE_BYTES:
        return 0
    letters, rows = len(start) - start.count(0), start.count(b"\n")  # UTF-16 is half zeros
    return int(size / len(start) * max(DECODING * letters, PARSED * letters + row * rows))


def _parquet_shape(path: Path) -> tuple[int, int]:
    """Rows and columns; or zeros for a file with a fault, which its reader will explain."""
    from pyarrow import ArrowException, parquet

    with suppress(OSError, ArrowException):
        stored = parquet.read_metadata(path)
        return stored.num_rows, stored.num_columns
    return 0, 0


def _sheet_size(path: Path, sheet: str | None) -> int:
    """Of the named sheet's XML, or else the largest."""
    with ZipFile(path) as archive:
        sizes = {
            m.filename: m.file_size for m in archive.infolist() if "/worksheets/" in m.filename
        }
    largest = max(sizes.values(), default=0)
    if sheet is None or WORKBOOK * largest <= SMALL:
        return largest
    from nhedge.files.sheet_xml import read_book

    with suppress(Exception):  # a damaged workbook can fail anywhere in its XML
        parts = read_book(read_file(path)).parts
        return next(sizes[p] for n, p in parts.items() if n.strip().casefold() == sheet.casefold())
    return 0
