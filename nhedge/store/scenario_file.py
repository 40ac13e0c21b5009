"""Scenarios in a file: a row for each population, path, year and age, as Parquet or CSV."""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet

from nhedge.arrays import Floats
from nhedge.errors import InputError, listed, quoted, suggest
from nhedge.files.columns import distinct, read_numbers, refuse_rows
from nhedge.files.contents import Checksum, read_file
from nhedge.files.headings import Headings
from nhedge.files.readers import read_table
from nhedge.notices import Notice
from nhedge.simulate.file_walk import UserRates
from nhedge.simulate.scenarios import BlockRates, Scenarios
from nhedge.store import formats
from nhedge.streams import BLOCK

MAX_CELLS = 500_000_000
_HEADINGS = Headings(
    {
        "population": ["population"],
        "path": ["path", "scenario", "simulation", "sim", "trial"],
        "year": ["year", "calendar year"],
        "age": ["age"],
        "rate": ["rate", "m", "mx"],
        "q": ["q", "qx"],
    },
    {},
)
_KEYS = ("path", "year", "age")


@dataclass(frozen=True)
class _Rows:
    """Some of the file. `rate` is m."""

    population: np.ndarray
    columns: dict[str, Floats]


def read_scenarios(path: Path, names: Sequence[str], decimal: str | None) -> UserRates:
    """Two passes, so that a large Parquet file is never in memory beside its rates."""
    if path.suffix.lower() == ".parquet" and path.is_file():
        with path.open("rb") as stream:
            checksum = Checksum(str(path), hashlib.file_digest(stream, "sha256").hexdigest())
        first, second = _parquet(path, names), _parquet(path, names)
        notices: tuple[Notice, ...] = ()
    else:
        checksum, rows, notices = _text(path, names, decimal)
        first, second = iter([rows]), iter([rows])

    seen = {key: np.zeros(0) for key in ("path", "year")}
    youngest, oldest, count = np.full(len(names), 999), np.full(len(names), -1), 0
    for rows in first:
        seen = {
            key: np.union1d(held, pa.array(rows.columns[key]).unique())
            for key, held in seen.items()
        }
        np.minimum.at(youngest, rows.population, rows.columns["age"].astype(np.int64))
        np.maximum.at(oldest, rows.population, rows.columns["age"].astype(np.int64))
        count += len(rows.population)
    if absent := [name for name, age in zip(names, oldest, strict=True) if age < 0]:
        raise InputError(f"there are no rows for {listed(absent)}. Add them.", str(path))
    offsets = np.concatenate([[0], np.cumsum(oldest - youngest + 1)])
    first_year = int(seen["year"][0])
    shape = (int(seen["year"][-1]) - first_year + 1, int(offsets[-1]), len(seen["path"]))
    incomplete = InputError(
        f"{shape[2]:,} paths, {shape[0]} years and {shape[1]} ages need {np.prod(shape):,} rows, "
        f"each given once; there are {count:,}, and some are missing or repeated. Give every "
        "path the same single years and ages.",
        str(path),
    )
    if np.prod(shape) != count:
        raise incomplete
    rates = np.full(shape, np.nan)
    for rows in second:
        year = rows.columns["year"].astype(np.int64) - first_year
        row = rows.columns["age"].astype(np.int64) + (offsets[:-1] - youngest)[rows.population]
        rates[year, row, np.searchsorted(seen["path"], rows.columns["path"])] = rows.columns["rate"]
    if np.isnan(rates.sum()):
        raise incomplete
    spans = tuple(zip(offsets.tolist(), youngest.tolist(), oldest.tolist(), strict=False))
    return UserRates(first_year - 1, rates, spans, checksum, notices)


def _require(found: dict[str, int], header: Sequence[str], names: Sequence[str], file: str) -> None:
    wanted = [*_KEYS, "q" if "q" in found else "rate"]
    if len(names) > 1:
        wanted.append("population")
    if absent := [name for name in wanted if name not in found]:
        raise InputError(f"no column is {listed(absent)}, among {listed(header)}. Add it.", file)


def _text(
    path: Path, names: Sequence[str], decimal: str | None
) -> tuple[Checksum, _Rows, tuple[Notice, ...]]:
    file = read_file(path)
    table = read_table(file, _HEADINGS.score, "path, year, age and rate")
    found = _HEADINGS.locate(table)
    _require(found, table.header, names, table.name)
    labels = table.columns[found.pop("population")] if "population" in found else None
    numbers = read_numbers(table, found.values(), decimal=decimal)
    for column, read in numbers.items():
        refuse_rows(table, column, np.isnan(read.values), "is not a number. Correct it.")
    columns = {name: numbers[column].values for name, column in found.items()}
    return file.checksum(), _checked(labels, columns, names, table.place), tuple(table.notices)


def _parquet(path: Path, names: Sequence[str]) -> Iterator[_Rows]:
    try:
        file = pyarrow.parquet.ParquetFile(path)
        header, done = file.schema_arrow.names, 0
        stored = (file.schema_arrow.metadata or {}).get(b"nhedge_format", formats.SCENARIOS)
        formats.require_format(int(stored), formats.SCENARIOS, path)
        if file.metadata.num_rows > MAX_CELLS:
            raise InputError(f"over the limit of {MAX_CELLS:,} rows. Use fewer paths.", str(path))
        found = {name: i for i, heading in enumerate(header) if (name := _HEADINGS.field(heading))}
        _require(found, header, names, str(path))
        for batch in file.iter_batches(1 << 18, use_threads=False):
            cells = {name: batch.column(i) for name, i in found.items()}
            labels = (
                cells.pop("population").cast(pa.string()).fill_null("")
                if "population" in cells
                else None
            )
            columns = {name: c.cast(pa.float64()).to_numpy(False) for name, c in cells.items()}
            yield _checked(labels, columns, names, partial(_row, path, done))
            done += len(batch)
    except (pa.ArrowException, OSError, ValueError):
        raise InputError(
            "this is not a readable Parquet file of numbers. Write it again.", str(path)
        ) from None


def _row(path: Path, done: int, row: int) -> str:
    return f"{path}, row {done + row + 1}"


def _checked(
    labels: pa.Array | None,
    columns: dict[str, Floats],
    names: Sequence[str],
    place: Callable[[int], str],
) -> _Rows:
    population = np.zeros(len(columns["age"]), dtype=np.int64)
    if labels is not None:
        texts, codes = distinct(labels)
        by_lower = {name.casefold(): name for name in names} | {name: name for name in names}
        matched = [by_lower.get(text) or by_lower.get(text.casefold()) for text in texts]
        if None in matched:
            bad = matched.index(None)
            raise InputError(
                f"{quoted(texts[bad])} is no population here. {suggest(texts[bad], names)}",
                place(int(np.argmax(codes == bad))),
            )
        population = np.array([names.index(str(name)) for name in matched])[codes]
    rate = "rate" if "rate" in columns else "q"
    rules = {
        "path": (0, 1e15, "Number the paths."),
        "year": (1000, 2999, "Give calendar years."),
        "age": (0, 130, "Give whole ages."),
        rate: (0, np.inf if rate == "rate" else 1, "Give it per person, and not negative."),
    }
    for name, (low, high, remedy) in rules.items():
        values = columns[name]
        good = (values >= low) & (values <= high) & ((values == np.floor(values)) | (name == rate))
        if not good.all():
            row = int(np.argmin(good))
            raise InputError(f"{values[row]:g} is not a possible {name}. {remedy}", place(row))
    if rate == "q":
        columns["rate"] = -np.log1p(-np.minimum(columns["q"], 1 - 1e-15))
    if np.median(columns["rate"][:: max(1, len(population) // 1000)]) > 2:
        raise InputError("most rates are above 2. Give them per person, not per 1,000.", place(0))
    return _Rows(population, columns)


def export(
    scenarios: Scenarios,
    names: Sequence[str],
    limiting_age: int,
    path: Path,
    progress: Callable[[int], None],
) -> None:
    """Write the rates as the books see them, a year of a block at a time."""
    fields = {"population": pa.string(), "path": pa.int32(), "year": pa.int32(), "age": pa.int32()}
    schema = pa.schema(
        fields | {"rate": pa.float64()}, metadata={"nhedge_format": str(formats.SCENARIOS)}
    )
    if path.suffix == ".csv":
        writer = pyarrow.csv.CSVWriter(path, schema)
    else:
        writer = pyarrow.parquet.ParquetWriter(path, schema, use_dictionary=list(fields))
    years = limiting_age - min(lives.fitted_ages.first_age for lives in scenarios.populations)
    with writer:
        for number in scenarios.blocks:
            block, size = BlockRates(scenarios, number), scenarios.size(number)
            for year in range(scenarios.first_year, scenarios.first_year + years):
                block.advance()
                for population, lives in enumerate(scenarios.populations):
                    ages = range(lives.fitted_ages.first_age, limiting_age)
                    columns = [
                        pa.repeat(names[population], size * len(ages)),
                        np.repeat(number * BLOCK + np.arange(size) + 1, len(ages)),
                        np.full(size * len(ages), year),
                        np.tile(ages, size),
                        block.rates(population, ages).T.ravel(),
                    ]
                    writer.write_table(pa.table(columns, schema=schema))
            progress(size)
