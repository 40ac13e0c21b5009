"""What the spec says about a population's files, and what reading them turns up."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from nhedge.errors import InputError, Key, quoted, suggest
from nhedge.files.letters import CellRange, Lettered
from nhedge.notices import Notice
from nhedge.spec.populations import Population


@dataclass(frozen=True)
class Reading:
    decimal: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    sex: str | None = None
    country: str | None = None
    columns: Mapping[str, str | Lettered | None] = field(default_factory=dict)
    codes: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    where: Mapping[str, Sequence[str | None]] = field(default_factory=dict)
    population_date: str | None = None
    range: CellRange | None = None
    unit: str | None = None
    slot: str | None = None  # the quantity that the file in hand is named for in `source`

    notes: list[str] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)
    headings: list[str] = field(default_factory=list)  # of every table so far
    met: set[Key] = field(default_factory=set)  # the keys that some file has answered to

    @classmethod
    def of(cls, population: Population) -> "Reading":
        keys = (
            "decimal",
            "sheet",
            "encoding",
            "sex",
            "country",
            "population_date",
            "range",
            "unit",
        )
        return cls(**{k: getattr(population, k) for k in (*keys, "columns", "codes", "where")})

    @property
    def accepts_population(self) -> bool:
        """Whether the spec lets a count of people stand for exposure."""
        heading = str(self.columns.get("exposure") or "").lower()
        return bool(self.population_date) or ("pop" in heading and "expos" not in heading)

    def check_keys(self) -> None:
        """A key may apply to only one of two files, but one that applies to none is a slip."""
        named = {
            ("columns", name): str(heading) for name, heading in self.columns.items() if heading
        }
        named |= {("where", heading): heading for heading in self.where}
        for key, heading in named.items():
            if key not in self.met:
                remedy = suggest(heading, dict.fromkeys(filter(None, self.headings)))
                raise InputError(f"the source has no column {quoted(heading)}. {remedy}", key=key)
        if self.unit and ("unit",) not in self.met:
            raise InputError(
                "this is for rates or q, and no file of the source has them. Remove it; a table's "
                "unit goes under table.",
                key=("unit",),
            )
        if self.country and ("country",) not in self.met:
            raise InputError(
                f"no file's name, title or country column says {quoted(self.country)}. If the "
                "source is of that country alone, remove this key.",
                key=("country",),
            )
