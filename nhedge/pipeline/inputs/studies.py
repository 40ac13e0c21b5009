"""Each population's experience study: its file read, and its deaths compared with its basis."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from nhedge.data.experience.read import OwnHistory, read_history
from nhedge.data.experience.records import NO_DURATION, Groups, PolicyRecords
from nhedge.data.extracts.control_totals import check_totals
from nhedge.data.tables.mortality_table import Scale
from nhedge.errors import Gathered, InputError, counted
from nhedge.experience.basis import ExpectedRates, source_basis, table_basis
from nhedge.experience.doubts import doubts
from nhedge.experience.results import Band, Experience
from nhedge.experience.selection import Selection, select_rows
from nhedge.experience.study import Compared, Ratio
from nhedge.files.contents import Checksum
from nhedge.fit.generator import fit_generator
from nhedge.notices import Notice, Severity
from nhedge.pipeline.inputs.causes import with_likely_causes
from nhedge.pipeline.inputs.own_tables import OwnBasis
from nhedge.pipeline.inputs.past import Past
from nhedge.simulate.trend import CentralTrend
from nhedge.spec import Spec
from nhedge.spec.experience import ExperienceFile, HistoryFile
from nhedge.spec.policy_cells import SEX_NAMES

ANY_GENERATOR = ""
ERROR_IS_A_FLOOR = Notice(
    "experience_error_is_a_floor",
    "An experience study's error is a floor: it counts chance in the deaths, and leaves out any "
    "error in the table's shape and any drift since the study. A stated level_risk allows for "
    "those.",
    Severity.NOTE,
)


@dataclass(frozen=True)
class Study:
    """What one population's own deaths say of its level."""

    summary: Experience
    bands: list[Band]
    file: Checksum
    notes: list[str]  # how the file was understood, and how many of its rows were left out
    notices: list[Notice]
    totals: dict[str, float]  # as `expect` names them

    def factor_under(self, generator: str) -> float:
        """What multiplies the population's `scale` in this generator's scenarios."""
        return self.summary.factor_by_generator.get(generator, self.summary.factor)


@dataclass
class Expectations:
    """A factor must be measured against the very rates that it will multiply. Where those follow
    a generator's trend, each generator therefore has a basis, and a factor, of its own."""

    spec: Spec
    past: Past
    own_bases: Mapping[str, OwnBasis]
    _trends: dict[str, CentralTrend] = field(default_factory=dict)

    def bases(self, population: str, years: Sequence[int]) -> tuple[dict[str, ExpectedRates], str]:
        """By generator, or under ANY_GENERATOR if none matters; and the first of them in words."""
        own, data = self.own_bases.get(population), self.past.populations[population]
        if own and own.scale:
            found = {ANY_GENERATOR: table_basis(own.table, own.scale, own.year, years)}
        elif own:
            assert own.year is not None
            static, found = table_basis(own.table, Scale.flat(0), own.year, years), {}
            for name, trend in self._each_trend().items():
                forces = trend.forces(population, [own.year, *years])
                found[name] = static.times(forces[:, 1:] / forces[:, :1])
        elif years[-1] <= data.years[-1]:
            found = {ANY_GENERATOR: source_basis(data, years, None)}
        else:
            source_basis(data, years, None)  # a year that the source lacks is refused as such
            found = {
                name: source_basis(data, years, trend.forces(population, years))
                for name, trend in self._each_trend().items()
            }
        scale, generator = self.spec.populations[population].scale, next(iter(found))
        words = str(own) if own else "the source's own rates in each year"
        if generator != ANY_GENERATOR:
            words += f" ({generator})" if own else f", and after {data.years[-1]} {generator}'s"
        if scale != 1:
            words += f", times {scale:g}"
        return {name: basis.times(scale) for name, basis in found.items()}, words

    def _each_trend(self) -> dict[str, CentralTrend]:
        fitted = {name: g for name, g in self.spec.generators.items() if not g.file}
        if not fitted:
            raise InputError(
                "the expected deaths need a generator's trend, and a scenario file has none. Add "
                "a fitted model, or give a table and its improvement."
            )
        for name, setting in fitted.items():
            if name not in self._trends:
                # Uncertain parameters are slow to fit, and leave the central projection as it is.
                plain = setting.model_copy(update={"parameter_uncertainty": None, "refits": None})
                generator = fit_generator(plain, self.past.history, self.spec.seed)
                self._trends[name] = CentralTrend(plain, generator, self.past.history)
        return self._trends


def experience_notices(found: Mapping[str, Study]) -> list[Notice]:
    """Each study's, under its population's name; and once for them all, that errors are floors."""
    named = [n.about("population", name) for name, study in found.items() for n in study.notices]
    return [*named, ERROR_IS_A_FLOOR] if found else []


def make_studies(spec: Spec, past: Past, own_bases: Mapping[str, OwnBasis]) -> dict[str, Study]:
    """By population, for those with `experience`. A file that several share is read once."""
    found, problems = {}, Gathered()
    expectations = Expectations(spec, past, own_bases)
    for sharing in _by_history(spec):
        first, history = next(iter(sharing)), None
        with problems.under("populations", first, "experience"):
            read = read_history(sharing[first])
            _check_sexes(read, {name: past.populations[name].sex for name in sharing})
            history = read
        for name, settings in sharing.items():
            if history:
                with (
                    problems.under("populations", name, "experience"),
                    with_likely_causes(history.notices),
                ):
                    found[name] = _study(name, settings, history, expectations)
                    found[name].notices.extend(history.notices if name == first else ())
    problems.check()
    return {name: found[name] for name in spec.populations if name in found}


def _by_history(spec: Spec) -> list[dict[str, ExperienceFile]]:
    """The populations' settings, grouped where they read one file in one way."""
    groups: dict[str, dict[str, ExperienceFile]] = {}
    for name, population in spec.populations.items():
        if settings := population.experience:
            reading = repr([getattr(settings, key) for key in HistoryFile.model_fields])
            groups.setdefault(reading, {})[name] = settings
    return list(groups.values())


def _check_sexes(history: OwnHistory, sexes: Mapping[str, str | None]) -> None:
    if history.sex is None and {"male", "female"} <= set(sexes.values()):
        raise InputError(
            f"no column of {history.file.file} is the sex, so men and women would each take every "
            "row. Name it with columns: {sex: HEADING}, or give each its own file or where."
        )


def _study(
    name: str, settings: ExperienceFile, history: OwnHistory, expectations: Expectations
) -> Study:
    sex = expectations.past.populations[name].sex
    records, notes = _of_sex(history, sex)
    chosen = select_rows(records, settings)
    check_totals(settings.expect, chosen.totals, history.file.file)
    cells, window = chosen.cells, chosen.window
    weight = settings.weight or ("amounts" if cells.amounts else "lives")
    if weight == "amounts" and not cells.amounts:
        raise InputError(
            f"{history.file.file} gives no amounts. Use weight: lives; or name them under "
            "columns, as amount, or in grouped rows as death_amount and exposure_amount.",
            key=("weight",),
        )
    bases, words = expectations.bases(name, np.unique(cells.year).tolist())
    compared = {}
    for generator, basis in bases.items():
        chosen.check_within(basis, history.file.file)
        force = basis.force(cells.age, cells.duration, cells.year)
        compared[generator] = Compared(name, cells.with_deaths_as_expected(force), force, weight)
    first = next(iter(bases))
    ratios = {generator: _overall(own, settings.prior) for generator, own in compared.items()}
    factors = {generator: ratio.factor(settings.prior) for generator, ratio in ratios.items()}
    summary = Experience(
        **vars(compared[first].figures()),
        weight=weight,
        effective_deaths=ratios[first].effective_deaths,
        prior=settings.prior,
        factor=factors[first],
        level_risk=ratios[first].error(settings.prior),
        start=str(window.start),
        end=str(window.end),
        excluded_years=[
            year
            for year in sorted(window.excluded_years)
            if window.start.year <= year <= window.end.year
        ],
        basis=words,
        factor_by_generator={} if first == ANY_GENERATOR else factors,
    )
    notices = [
        *([history.sex_doubts[sex]] if sex and sex in history.sex_doubts else []),
        *doubts(compared[first], ratios[first], settings.prior, chosen.pools_years),
        *_mismatches(chosen, bases[first], settings, history),
        *_ages_differ(chosen.records, expectations.spec.age_basis),
    ]
    bands = [b for b in compared[first].bands() if not (b.by == "year" and chosen.pools_years)]
    notes = [*history.notes, *notes, chosen.note]
    return Study(summary, bands, history.file, notes, notices, chosen.totals)


def _of_sex(history: OwnHistory, sex: str | None) -> tuple[PolicyRecords | Groups, list[str]]:
    """The population's rows, and a note of the others."""
    if sex not in ("male", "female"):
        return history.records, []
    if history.sex is None:
        return history.records, [f"No column is the sex, so every row is taken as {sex}"]
    own = history.sex == SEX_NAMES.index(sex)
    if not own.any():
        raise InputError(f"no row of {history.file.file} is {sex}. Check the file and its codes.")
    others = counted(int((~own).sum()), "row")
    return history.records.take(own), [] if own.all() else [f"Of the other sex: {others}"]


def _overall(compared: Compared, prior: float | None) -> Ratio:
    ratio = compared.chosen.ratio()
    if ratio is None:
        raise InputError(
            f"by {compared.weight}, no deaths are expected at all. Check the amounts and the basis."
        )
    if not ratio.actual and prior is None:
        raise InputError(
            f"the study has no deaths by {compared.weight}, where "
            f"{compared.figures().expected:,.1f} were expected, so its factor would be 0. Check "
            f"the statuses and dates; if they are right, add a prior, such as prior: 15%."
        )
    return ratio


def _mismatches(
    chosen: Selection, basis: ExpectedRates, settings: ExperienceFile, history: OwnHistory
) -> Iterator[Notice]:
    """Where the file cannot be studied just as the settings ask."""
    cells, window = chosen.cells, chosen.window
    unknown = cells.exposure[cells.duration == NO_DURATION].sum() / cells.exposure.sum()
    if basis.select_years and unknown:
        yield Notice(
            "experience_no_duration",
            f"the table is select, but {unknown:.1%} of the study's exposure has no issue_date or "
            "duration, and is taken at ultimate rates. If any of it is of new policies, the factor "
            "is too low.",
        )
    if isinstance(chosen.records, Groups):
        is_settled = settings.first_duration is not None or any(
            notice.code == "experience_first_duration" for notice in history.notices
        )
        if basis.select_years and chosen.records.duration.min() == 1 and not is_settled:
            yield Notice(
                "experience_durations_from_one",
                "the study's durations start at 1, and are read as whole years in force, which "
                "start at 0. If they are policy years, add first_duration: 1; if not, 0.",
            )
        cut = {window.start.year} if (window.start.month, window.start.day) != (1, 1) else set()
        cut |= {window.end.year} if (window.end.month, window.end.day) != (12, 31) else set()
        for year in () if chosen.pools_years else sorted(cut & set(cells.year.tolist())):
            yield Notice(
                "experience_part_year",
                f"the study starts or ends within {year}, but grouped rows cannot be cut, so all "
                "of that year's are counted. To leave them out, use exclude_years.",
            )


def _ages_differ(records: PolicyRecords | Groups, age_basis: str | None) -> Iterator[Notice]:
    """A study of true ages takes out the half year that a last-birthday table has built in."""
    by_issue_age = (
        isinstance(records, PolicyRecords) and (records.birthday == records.anniversary).all()
    )
    if age_basis == "last_birthday" and not by_issue_age:
        yield Notice(
            "experience_age_basis",
            "the study fits the level to lives' true ages, but age_basis: last_birthday values "
            "them half a year younger on average, so their mortality is about 5% too low whatever "
            "the table's own basis. Use age_basis: exact.",
        )
