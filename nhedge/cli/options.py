"""The options that commands share, each declared once, in groups.

A command takes a group as one argument, and `with_groups` spreads it into its options.
"""

import inspect
import os
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, is_dataclass
from enum import StrEnum
from functools import cached_property, wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from nhedge.cli.failures import exit_status
from nhedge.cli.terminal import Terminal
from nhedge.errors import InputError, counted

if TYPE_CHECKING:
    from nhedge.pipeline.publish import Publisher
    from nhedge.spec import Spec

MAX_DRAWING_PROCESSES = 4  # each holds a copy of matplotlib


class FigureFormat(StrEnum):
    png = "png"
    svg = "svg"
    pdf = "pdf"


SpecPath = Annotated[Path, typer.Argument(metavar="SPEC", help="A YAML spec.", show_default=False)]
Out = Annotated[
    Path | None,
    typer.Option("--out", metavar="DIR", help="Output folder; by default outputs/SPEC-STEM."),
]
Quiet = Annotated[bool, typer.Option("--quiet", "-q", help="Print only warnings and errors.")]


@dataclass(frozen=True)
class Changes:
    """What the command line changes in a spec."""

    paths: Annotated[str | None, typer.Option(metavar="N", help="Paths to simulate.")] = None
    seed: Annotated[str | None, typer.Option(metavar="N", help="Random seed.")] = None
    data: Annotated[
        str | None, typer.Option(metavar="PATH", help="Mortality data for every population.")
    ] = None
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="Change a dotted key; repeatable."),
    ] = None

    def read(self, path: Path, further: Iterable[str] = ()) -> "Spec":
        from nhedge.spec import load_spec

        given = {"paths": self.paths, "seed": self.seed}
        own = [f"{key}={value}" for key, value in given.items() if value is not None]
        spec = load_spec(path, [*(self.settings or []), *own, *further], data=self.data)
        if re.search("[\udc80-\udcff]", spec.name):  # from a file's name that is not UTF-8
            name = os.fsencode(spec.name).decode("cp1252", "replace")
            return spec.model_copy(update={"name": name})
        return spec


@dataclass(frozen=True)
class Printing:
    """What is printed, and whether a serious warning fails the command."""

    json: Annotated[
        bool, typer.Option("--json", help="Print the results as JSON, and nothing else.")
    ] = False
    quiet: Quiet = False
    strict: Annotated[
        bool, typer.Option("--strict", help="Exit with status 2 if any warning is serious.")
    ] = False

    @cached_property
    def _terminal(self) -> Terminal:
        return Terminal(self.quiet, self.json)

    def terminal(self) -> Terminal:
        """The command's one terminal, which counts the serious warnings that it gives."""
        return self._terminal

    def check_warnings(self) -> None:
        """Once the command has done all its work, fail if --strict asks for that."""
        if self.strict and (count := self._terminal.serious_warnings):
            raise InputError(
                f"the work is done, but with {counted(count, 'serious warning')}. Act on what is "
                "said above, or run without --strict.",
                "the option --strict",
            )


@dataclass(frozen=True)
class Drawing:
    format: Annotated[FigureFormat, typer.Option(help="The figures' file format.")] = (
        FigureFormat.png
    )
    workers: Annotated[
        int | None,
        typer.Option(metavar="N", min=1, max=1024, help="CPUs to use; by default all granted."),
    ] = None

    no_titles: Annotated[
        bool, typer.Option("--no-titles", help="Leave the figures' titles to a paper's captions.")
    ] = False

    def cpus(self) -> int:
        from nhedge.parallel import granted_cpus

        return self.workers or granted_cpus()

    def publisher(self, terminal: Terminal) -> "Publisher":
        from nhedge.pipeline.publish import Publisher

        processes = min(self.cpus(), MAX_DRAWING_PROCESSES)
        return Publisher(self.format.value, terminal, processes, titles=not self.no_titles)


@dataclass(frozen=True)
class OptionalDrawing(Drawing):
    no_plots: Annotated[
        bool, typer.Option("--no-plots", help="Numbers only: no figures or report.")
    ] = False

    def publisher_if_wanted(self, terminal: Terminal) -> "Publisher | None":
        return None if self.no_plots else self.publisher(terminal)


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """The command as typer sees it: each group spread out, and failures given an exit status."""
    parameters = inspect.signature(command).parameters.values()
    groups: dict[str, Any] = {
        p.name: p.annotation for p in parameters if is_dataclass(p.annotation)
    }
    members = {name: inspect.signature(group).parameters for name, group in groups.items()}

    @wraps(command)
    def spread(**given: Any) -> None:
        for name, group in groups.items():
            given[name] = group(**{option: given.pop(option) for option in members[name]})
        with exit_status():
            command(**given)
            for argument in given.values():
                if isinstance(argument, Printing):
                    argument.check_warnings()

    flat = [p for p in parameters if p.name not in groups]
    flat += [option for options in members.values() for option in options.values()]
    spread.__signature__ = inspect.Signature([p.replace(kind=p.KEYWORD_ONLY) for p in flat])  # type: ignore[attr-defined]
    spread.__annotations__ = {p.name: p.annotation for p in flat}
    return spread


def out_folder(out: Path | None, spec: Path) -> Path:
    return out or Path("outputs") / (spec.stem.strip(".") or "spec")
