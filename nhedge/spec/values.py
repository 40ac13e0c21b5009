"""The types of a spec's values, each reading the spellings that people use."""

import math
import os
import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    PlainValidator,
    ValidationInfo,
    WithJsonSchema,
    model_validator,
)

from nhedge.errors import quoted, suggest
from nhedge.files.contents import File
from nhedge.files.dates import readings
from nhedge.files.numbers import number_or_none

LARGEST = 1e18
MAX_BARE_RATE = 0.25  # above this, a rate without a percent sign is surely a percentage

SEXES = {
    **dict.fromkeys(["male", "males", "m", "man", "men"], "male"),
    **dict.fromkeys(["female", "females", "f", "w", "woman", "women"], "female"),
    **dict.fromkeys(["total", "both", "all", "t"], "total"),
}


FREQUENCIES = {
    **dict.fromkeys(["1", "annual", "annually", "yearly", "a", "y"], 1),
    **dict.fromkeys(["2", "halfyearly", "semiannual", "semiannually", "h"], 2),
    **dict.fromkeys(["4", "quarterly", "q"], 4),
    **dict.fromkeys(["12", "monthly", "m"], 12),
    **{"3": 3, "6": 6, "13": 13, "26": 26, "fortnightly": 26, "52": 52, "weekly": 52},
}


class CommandLineText(str):
    """A value from the command line, where a path is relative to the working directory."""


@dataclass(frozen=True)
class UnknownKey:
    """Stands in for the value of an unknown key, so that its error can name the known ones."""

    known: tuple[str, ...]


class KeyFault(ValueError):
    """A fault that a whole section finds in one of its keys."""

    def __init__(self, key: str, message: str) -> None:
        super().__init__(message)
        self.key = key


class Section(BaseModel):
    # No names are protected, as pydantic 2.9 would otherwise warn of the key model_error.
    model_config = ConfigDict(
        extra="forbid", frozen=True, defer_build=True, protected_namespaces=()
    )

    @model_validator(mode="before")
    @classmethod
    def _mark_unknown(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        known = tuple(cls.model_fields)
        return {
            key: value if key in known else UnknownKey(known)
            for key, value in data.items()
            if value is not None or key not in known
        }


def number(value: Any) -> float:
    if isinstance(value, int | float) and not isinstance(value, bool):
        result = float(value)
    elif isinstance(value, str) and (written := number_or_none(value)) is not None:
        result = written
    else:
        raise ValueError(f"{shown(value)} is not a number. Write one such as 10000, 1e5 or 4%.")
    if not math.isfinite(result) or abs(result) > LARGEST:
        raise ValueError(f"{shown(value)} is too large. Use a number below 1e18.")
    return result


def whole(value: Any) -> int:
    if isinstance(value, int | str) and re.fullmatch(r"\d{1,30}", str(value)):
        return int(value)
    result = number(value)
    if not result.is_integer():
        raise ValueError(f"{shown(value)} is not a whole number. Round it.")
    return int(result)


def money(value: Any) -> float:
    if re.fullmatch(r"\D*[1-9]\d{0,2}\.000\D*", str(value)):
        raise ValueError(f"{value} may have a thousands separator. Write it without the point.")
    return number(value)


def _not_a_share(value: Any) -> Any:
    if "%" in str(value):
        raise ValueError(f"{value} is a share, and this is a sum of money. Write one such as 1e6.")
    return value


def _rate(value: Any) -> float:
    if str(value).lower().endswith((".csv", ".tsv", ".txt", ".xlsx")):
        raise ValueError(f"this is not a rate. For a file of spot rates, write {{curve: {value}}}.")
    rate = number(value)
    if abs(rate) > MAX_BARE_RATE and "%" not in str(value):
        raise ValueError(
            f"{value} would be {100 * rate:g}%. For {rate:g}%, write {rate:g}% or {rate / 100:g}"
            + (f"; if you mean it, write {100 * rate:g}%." if -0.5 <= rate <= 1 else ".")
        )
    if not -0.5 <= rate <= 1:
        raise ValueError(f"{value} is out of range. Use a rate from -50% to 100%.")
    return rate


def _level(value: Any) -> float:
    level = number(value)
    if not 0.5 <= level < 1:
        raise ValueError(f"{value} is not a level from 0.5 to below 1. Write 0.95 or 95%.")
    return level


def _factor(value: Any) -> float:
    top, slash, bottom = str(value).partition("/")
    if not (number(top) > 0 and (not slash or number(bottom) > 0)):
        raise ValueError(f"{value} is not a positive factor. Write one such as 1000 or 1/12.")
    return number(top) / (number(bottom) if slash else 1)


def _frequency(value: Any) -> int:
    if (payments := FREQUENCIES.get(re.sub(r"[-_\s]|\.0+$", "", str(value).lower()))) is None:
        raise ValueError(f"{shown(value)} is not a frequency. Give 1, 2, 4 or 12 payments a year.")
    return payments


def _date(value: Any) -> date:
    found = set(readings(str(value)).values())
    if len(found) != 1:
        fault = "could have its day or its month first" if found else "is not a date"
        raise ValueError(f"{shown(value)} {fault}. Write it as 2024-12-31.")
    return found.pop()


def _encoding(name: str) -> str:
    try:
        b" ".decode(name, errors="ignore")
    except (LookupError, ValueError):
        raise ValueError(f"{quoted(name)} is not an encoding. Name one such as cp1250.") from None
    return name


def shown(value: Any) -> str:
    kinds: dict[type, str] = {list: "a list", dict: "a mapping", type(None): "an empty value"}
    kinds[File] = "a table"
    return kinds.get(type(value)) or quoted(value)


class Span(NamedTuple):
    """Whole numbers from `first` to `last`, both included."""

    first: int
    last: int

    def __str__(self) -> str:
        return str(self.first) if self.first == self.last else f"{self.first}-{self.last}"

    def range(self) -> range:
        return range(self.first, self.last + 1)


def span(value: Any) -> Span:
    if isinstance(value, Span):
        return value
    match = re.fullmatch(r"(\d{1,4})(?:\.0*)?(?:\s*(?:[-–—:]|\.\.|to)\s*(\d{1,4}))?", str(value))
    if not match:
        raise ValueError(f"{shown(value)} is not a whole number or a range. Write 65 or 40-99.")
    first, last = int(match[1]), int(match[2] or match[1])
    if first > last:
        raise ValueError(f"{value} runs backwards. Write {last}-{first}.")
    return Span(first, last)


def _path(value: Any, info: ValidationInfo) -> Path:
    if not isinstance(value, str | Path) or "\0" in str(value):
        raise ValueError(f"{shown(value)} is not a path. Name a file.")
    base = Path() if isinstance(value, CommandLineText) else (info.context or {}).get("folder", "")
    # Backslashes are read as separators everywhere, so that a spec written on Windows travels.
    path = Path(os.path.expanduser(str(value).replace("\\", "/")))  # noqa: PTH111
    return base / path


def _table_path(value: Any, info: ValidationInfo) -> Path | File:
    return value if isinstance(value, File) else _path(value, info)


def _source(value: Any, info: ValidationInfo) -> str | Path:
    if isinstance(value, str) and value.lower().startswith("bundled:"):
        if value.lower().replace(" ", "") != "bundled:usa":
            raise ValueError(f"{quoted(value)} is not bundled. The one there is, is bundled:usa.")
        return "bundled:usa"
    return _path(value, info)


def word(value: Any) -> Any:
    """`Lee-Carter` and `whole life` are `lee_carter` and `whole_life`."""
    return re.sub(r"[-\s]+", "_", value.lower()) if isinstance(value, str) else value


def mapping_or_value(value: Any) -> str:
    return "<mapping>" if isinstance(value, dict | Section) else "<value>"


def form_of(value: Any) -> str:
    return "<list>" if isinstance(value, list | tuple) else mapping_or_value(value)


def as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def _no_repeats(values: tuple[Any, ...]) -> tuple[Any, ...]:
    if not values:
        raise ValueError("this list is empty. Give at least one value.")
    if len(set(values)) < len(values):
        raise ValueError("this list repeats a value. Give each once.")
    return values


def _defined_in(*sections: str) -> Callable[[str, ValidationInfo], str]:
    def check(name: str, info: ValidationInfo) -> str:
        defined = {section: (info.context or {}).get(section, [name]) for section in sections}
        names = [each for own in defined.values() for each in own]
        if name not in names:
            among = " or ".join(section for section in sections if defined[section]) or sections[0]
            raise ValueError(f"{quoted(name)} is not one of the {among}. {suggest(name, names)}")
        return name

    return check


def _schema(*types: str) -> WithJsonSchema:
    return WithJsonSchema({"type": list(types)})


def _absolute(path: str | Path | File) -> str:
    return path.resolve().as_posix() if isinstance(path, Path) else str(path)


def _rate_text(rate: float) -> float | str:
    return rate if abs(rate) <= MAX_BARE_RATE else f"{100 * rate:.15g}%"


class _OneOrMore:
    """Annotates a tuple that may be written as its one item."""

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> Any:
        return BeforeValidator(as_list).__get_pydantic_core_schema__(source, handler)

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> Any:
        many = handler(schema)
        return {"anyOf": [many["items"], many]}


Word = BeforeValidator(word)
NotAShare = BeforeValidator(_not_a_share)
OneOrMore = _OneOrMore()
NoRepeats = AfterValidator(_no_repeats)

Number = Annotated[float, BeforeValidator(number), _schema("number", "string")]
Whole = Annotated[int, BeforeValidator(whole), _schema("integer", "string")]
Rate = Annotated[
    float, BeforeValidator(_rate), PlainSerializer(_rate_text), _schema("number", "string")
]
Level = Annotated[float, BeforeValidator(_level), _schema("number", "string")]
Money = Annotated[float, Field(ge=0), BeforeValidator(money), _schema("number", "string")]
Factor = Annotated[float, BeforeValidator(_factor), _schema("number", "string")]
Frequency = Annotated[int, BeforeValidator(_frequency), _schema("integer", "string")]
Date = Annotated[date, BeforeValidator(_date), _schema("string")]
Encoding = Annotated[str, AfterValidator(_encoding)]
DecimalMark = Literal[".", ","]
Range = Annotated[Span, PlainValidator(span), PlainSerializer(str), _schema("integer", "string")]
FilePath = Annotated[Path, PlainValidator(_path), PlainSerializer(_absolute), _schema("string")]
TablePath = Annotated[
    Path | File, PlainValidator(_table_path), PlainSerializer(_absolute), _schema("string")
]
Source = Annotated[
    str | Path, PlainValidator(_source), PlainSerializer(_absolute), _schema("string")
]
Sex = Annotated[
    Literal["male", "female", "total"],
    BeforeValidator(lambda value: SEXES.get(str(value).lower(), value)),
]
PopulationName = Annotated[str, AfterValidator(_defined_in("populations"))]
GeneratorName = Annotated[str, AfterValidator(_defined_in("generators"))]
PortfolioName = Annotated[str, AfterValidator(_defined_in("portfolios"))]
InstrumentName = Annotated[str, AfterValidator(_defined_in("portfolios", "instruments"))]
