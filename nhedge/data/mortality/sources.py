"""From a population's `source`, which may be a folder or a zip, to the series in its files."""

import io
import re
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path, PurePath

import numpy as np

from nhedge.data.mortality.reading import Reading
from nhedge.data.mortality.series import Series, country_code, quantity_named
from nhedge.errors import InputError, listed, quoted, suggest
from nhedge.files.contents import Checksum, File, read_file, read_member, read_table_file
from nhedge.files.wording import sex_named
from nhedge.spec.populations import NamedFiles

_SLOTS = {"deaths": "deaths", "exposures": "exposures", "rates": "rates", "q": "probabilities"}

_TABLES = (".txt", ".csv", ".tsv", ".xlsx", ".tsv.gz", ".csv.gz")

_Readers = dict[str, Callable[[], File]]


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
                    found = _files_in(path, reading, quantity)
                    series += _for_slot(_read(found, reading, quantity), quantity)
                    files += found
    else:
        with about("source"):
            files = _files_in(source, reading)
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


def _files_in(source: Path, reading: Reading, slot: str | None = None) -> list[File]:
    """The file itself, or those in a folder or zip that give a history, or else one quantity."""
    if source.suffix.lower() == ".parquet":  # a file, or a folder of its parts
        return [read_table_file(source)]
    if source.is_dir():
        readers = _folder(source, reading)
    elif source.suffix.lower() == ".zip":
        readers = _members(source)
    else:
        return [read_file(source)]
    names = _of_country(_tables(sorted(readers)), reading, source)
    return [readers[name]() for name in _choose(names, sorted(readers), reading, source, slot)]


def _members(path: Path) -> _Readers:
    file = read_file(path)
    archive = file.archive()
    return {name: partial(read_member, file, archive, name) for name in archive.namelist()}


def _folder(source: Path, reading: Reading) -> _Readers:
    # HMD's country downloads keep their tables in STATS, inside a folder or not.
    paths = [p for where in ("*", "STATS/*", "*/STATS/*") for p in source.glob(where)]
    found: _Readers = {str(p.relative_to(source)): partial(read_file, p) for p in paths}
    if _tables(found) and not reading.country:
        return found
    # Its downloads by statistic are deeper, or still zipped.
    deeper = [path for depth in range(1, 4) for path in source.glob("*/" * depth + "*.txt")]
    others: _Readers = {str(p.relative_to(source)): partial(read_file, p) for p in deeper}
    if not any(map(country_code, [*found, *others])):
        for path in sorted(source.glob("*.zip")):
            others |= {f"{path.name}/{name}": read for name, read in _members(path).items()}
    return found | {name: read for name, read in others.items() if country_code(name)}


def _tables(names: Collection[str]) -> list[str]:
    return [
        name
        for name in names
        if name.lower().endswith(_TABLES)
        and not (name.endswith(".gz") and name.removesuffix(".gz") in names)
        and not PurePath(name).name.startswith((".", "~$"))
        and not re.search(r"lexis|\bc(Mx|Exposures)_|[mfb]ltcoh", name)
    ]


def _of_country(names: list[str], reading: Reading, source: Path) -> list[str]:
    codes = sorted({code for name in names if (code := country_code(name))})
    if not (reading.country and codes):
        return names
    if reading.country.upper() not in codes:
        raise InputError(
            f"{source} has no country {quoted(reading.country)}. {suggest(reading.country, codes)}",
            key=("country",),
        )
    reading.met.add(("country",))
    return [name for name in names if country_code(name) == reading.country.upper()]


def _quantities(held: Collection[str | None], reading: Reading, slot: str | None) -> list[str]:
    """Real counts if there are any, or else a life table, or else what else will do."""
    choices = [["deaths", "population"]] if reading.accepts_population else []
    choices += [["deaths", "exposures"], ["deaths", "rates"], ["exposures", "rates"]]
    choices += [["life table"], ["deaths", "population"], ["rates"], ["probabilities"]]
    if slot:
        choices = [[slot], ["population"]] if slot == "exposures" else [[slot]]
        choices = choices[::-1] if reading.accepts_population else choices
    return next((choice for choice in choices if set(choice) <= set(held)), [])


def _choose(
    tables: list[str], everything: list[str], reading: Reading, source: Path, slot: str | None
) -> list[str]:
    sex = reading.sex
    single = [n for n in tables if not re.search(r"(?<!\d)(?!1x1(?!\d))\d+x\d+", PurePath(n).name)]
    by_quantity: dict[str | None, list[str]] = {}
    for name in single:
        stem = PurePath(name).stem
        if sex is None or sex_named(stem) in (None, sex):
            by_quantity.setdefault(quantity_named(stem), []).append(name)
    quantities = _quantities(by_quantity, reading, slot)
    for quantity in quantities:
        rivals = by_quantity[quantity]
        if len(codes := sorted({code for name in rivals if (code := country_code(name))})) > 1:
            raise InputError(
                f"{source} has {listed(codes)}. Choose one, as in country: {codes[0]}.",
                key=("country",),
            )
        if len(rivals) > len({sex_named(PurePath(name).stem) for name in rivals}):
            raise InputError(
                f"{source} has more than one file of {quantity}: {listed(rivals)}. Keep one "
                "country in it, or name the files with {deaths: , exposures: }."
            )
    if quantities:
        return [name for quantity in quantities for name in by_quantity[quantity]]
    if len(single or tables) == 1:  # its contents will say what it is, or what is wrong
        return single or tables
    needs = slot or (
        "two of Deaths_1x1.txt, Exposures_1x1.txt and Mx_1x1.txt, or a life table for "
        f"{sex or 'one sex'} such as mltper_1x1.txt"
    )
    raise InputError(
        f"{source} needs {needs}. It has {listed(everything) or 'nothing'}. Add them, or name "
        "the files with {deaths: , exposures: }."
    )
