"""The command that studies an insurer's own deaths."""

from nhedge.cli.options import Changes, OptionalDrawing, Out, Printing, SpecPath, out_folder


def experience(
    spec: SpecPath, changes: Changes, drawing: OptionalDrawing, printing: Printing, out: Out = None
) -> None:
    """Compare each population's own deaths with those that its basis expects."""
    from nhedge.pipeline.commands.experience import COMMAND, study_experience
    from nhedge.store.folder import Folder

    terminal, loaded = printing.terminal(), changes.read(spec)
    folder = Folder(out_folder(out, spec), COMMAND, warn=terminal.warn)
    found = study_experience(loaded)
    found.write(folder, None if drawing.no_plots else drawing.format.value)
    terminal.show(found.heading(), [*found.band_tables(), *found.main_tables()], found.to_json)
    terminal.conclude(found.answer())
    terminal.warn_all(found.notices)
    page = "" if drawing.no_plots else f"; open {folder.path / 'experience.html'}"
    terminal.note(f"Results are in {folder.path}{page}")
