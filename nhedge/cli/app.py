"""The commands, in the order that --help lists them."""

from collections.abc import Callable
from typing import Annotated

import typer

from nhedge.cli import models, runs, specs
from nhedge.cli.options import with_groups
from nhedge.version import __version__

COMMANDS: dict[Callable[..., None], str] = {
    specs.init: "Write a starter spec, or an example.",
    specs.check: "Show how a spec and its files are read.",
    models.experience: "Compare your own deaths with those expected.",
    runs.value: "Give best estimates, without simulating.",
    runs.run: "Calibrate and evaluate the hedges.",
    runs.show: "Print a finished run's tables.",
    runs.plot: "Redraw a finished run's figures and report.",
    runs.sweep: "Run a grid of settings into one table.",
    models.simulate: "Fit and cache the generators, or export paths.",
    models.fit: "Show how well each mortality model fits.",
    models.backtest: "Replay the hedges on history.",
    specs.schema: "Print the spec's JSON Schema, for editors.",
}

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


def _version(wanted: bool) -> None:
    if wanted:
        print(f"nhedge {__version__}")
        raise typer.Exit


@app.callback()
def _nhedge(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Natural hedging of longevity risk. Start with: nhedge init, then nhedge run starter.yaml"""


for command, summary in COMMANDS.items():
    app.command(short_help=summary)(with_groups(command))
