"""From a population's `source` to the series in its files."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from nhedge.data.mortality.folders import files_in
from nhedge.data.mortality.reading import Reading
from nhedge.data.mortality.series import Series
from nhedge.errors import InputError, listed, quoted
from nhedge.files.contents import Checksum, File
from nhedge.spec.populations import NamedFiles

_SLOTS = {"deaths": "deaths", "exposures": "exposures", "rates": "rates", "q": "probabilities"}


@dataclass(frozen=True)
class Contents:
    series: list[Series]
    files: tuple[Checksum, ...]


@contextmanager
def about(*key: str) -> Iterator[None]:
    """Point the problems raised inside at this key, unless they name one of their own."""
    try:
        yield
    except InputError as error:
        raise InputError(replace(p, key=p.key or key) for p in error.problems) from None


def read_source(source: str | Path | NamedFiles, reading: Reading) -> Contents:
    if isinstance(source, str):
        files, series = _bundled()
    elif isinstance(source, NamedFiles):
        files, series = [], []
        for slot, quantity in _SLOTS.items():
            if path := getattr(source, slot):
                with about("source", slot):
                    found = files_in(path, reading, quantity)
                    series += _for_slot(_read(found, reading, quantity), quantity)
                    files += found
    else:
        with about("source"):
            files = files_in(source, reading)
            series = _read(files, reading)
    wanted = re.sub(r"[\W_]+", "", (reading.country or "").casefold())
    if wanted and any(wanted in (s.country, s.code.casefold()) for s in series):
        reading.met.add(("country",))
    reading.check_keys()
    return Contents(series, tuple(dict.fromkeys(file.checksum() for file in files)))


def _read(files: list[File], reading: Reading, slot: str | None = None) -> list[Series]:
    from nhedge.data.mortality.layouts import series_in  # pyarrow is slow to import

    series = [one for file in files for one in series_in(file, replace(reading, slot=slot))]
    if slot == "exposures" and reading.accepts_population:
        series = [replace(one, quantity=one.quantity or "population") for one in series]
    if any(one.quantity == "exposures" for one in series):
        return series
    return [_as_head_count(one, reading) if one.quantity == "population" else one for one in series]


def _as_head_count(series: Series, reading: Reading) -> Series:
    """A population is exposure if the spec says so, or if it comes from a statistics office."""
    if not (reading.accepts_population or series.counted):
        return series
    if str(reading.columns.get("exposure")).lower() == "population":
        reading.met.add(("columns", "exposure"))  # a title or a file's name may be what says so
    is_hmd = series.country or re.search(r"\bPopulation\.txt$", series.file)
    return replace(series, quantity="exposures", counted="january_1" if is_hmd else series.counted)


def population_refused(series: Series) -> InputError:
    return InputError(
        f"{series.file} has a population, which is not quite exposure. To let it stand for "
        "exposure, add columns: {exposure: population}."
    )


def _for_slot(series: list[Series], slot: str) -> list[Series]:
    # A grid's title may say "life table" and not which of its functions it holds.
    unnamed = (None, "life table") if slot in ("rates", "probabilities") else (None,)
    fitting = [s for s in series if s.quantity == slot]
    fitting = fitting or [s for s in series if s.quantity in unnamed]
    if not fitting:
        held = {s.quantity for s in series}
        if slot == "exposures" and "population" in held:
            raise population_refused(series[0])
        what = "a life table" if "lived" in held else listed(sorted(map(str, held)))
        remedy = f"Name the file of {slot} here."
        if "lived" in held or "probabilities" in held:
            remedy = f"To read it alone, write source: {quoted(series[0].file, 200)}."
        raise InputError(
            f"{series[0].file} holds {what}, going by its headings, title or name, not {slot}. "
            + remedy
        )
    return [replace(s, quantity=slot) for s in fitting]


def _bundled() -> tuple[list[File], list[Series]]:
    file = File("bundled:usa", (Path(__file__).parents[1] / "bundled" / "usa.npz").read_bytes())
    series = []
    with np.load(io.BytesIO(file.content)) as stored:
        for sex in ("female", "male"):
            for quantity, column, unit in (("rates", "mx", 1e5), ("lived", "Lx", 1.0)):
                values = stored[f"{sex}_{column}"] / unit
                ages = np.arange(values.shape[0])
                years = np.arange(values.shape[1]) + int(stored["first_year"])
                present = np.ones(values.shape, dtype=bool)
                series.append(Series(file.name, quantity, sex, ages, years, values, present))
    return [file], [replace(one, code="USA") for one in series]
