"""What a user should know about a result, short of an error."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from enum import StrEnum


class Severity(StrEnum):
    NOTE = "note"  # says how something was handled, and calls for no second thought
    CAUTION = "caution"  # could change a decision
    SERIOUS = "serious"  # a figure is probably wrong or misleading until the user acts


@dataclass(frozen=True)
class Notice:
    """Made by the stage that knows. Programs read its code and severity; people read its text."""

    code: str  # in snake_case; it stays the same when the text is reworded
    text: str
    severity: Severity = Severity.CAUTION
    subject: str = ""  # the kind of thing that it is about, such as "hedge" or "portfolio"
    name: str = ""  # and that thing's name in the spec

    def about(self, subject: str, name: str = "") -> "Notice":
        """The same notice, with a text that starts "Portfolio life: " or "Curve: "."""
        opening = f"{subject.capitalize()} {name}" if name else subject.capitalize()
        return replace(self, text=f"{opening}: {self.text}", subject=subject, name=name)


def texts(notices: Iterable[Notice]) -> list[str]:
    return [notice.text for notice in notices]


def most_pressing(notices: Iterable[Notice]) -> list[Notice]:
    """Those that could change a decision: the serious first, and then those about a hedge."""
    return sorted(
        (notice for notice in notices if notice.severity != Severity.NOTE),
        key=lambda notice: (notice.severity != Severity.SERIOUS, notice.subject != "hedge"),
    )


def notices_as_json(notices: Sequence[Notice]) -> dict[str, object]:
    """The two fields that every command's JSON has."""
    return {"warnings": texts(notices), "notices": [asdict(notice) for notice in notices]}
