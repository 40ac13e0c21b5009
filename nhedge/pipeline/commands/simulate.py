"""What `simulate` does."""

from pathlib import Path

from nhedge.pipeline.context import working_on
from nhedge.pipeline.generators import Generators
from nhedge.pipeline.inputs import Inputs, read_inputs
from nhedge.pipeline.inputs.combinations import check_combinations
from nhedge.pipeline.listener import Listener
from nhedge.simulate.scenarios import Scenarios
from nhedge.spec import Spec
from nhedge.store.folder import Folder
from nhedge.store.names import file_stem


def simulate(
    spec: Spec, out: Path, listener: Listener, export: str | None = None
) -> tuple[Inputs, dict[str, Scenarios]]:
    """`export` is the suffix of the files to write the rates to, if any."""
    with working_on(spec):
        check_combinations(spec)
        inputs = read_inputs(spec.model_copy(update={"portfolios": {}}))
        files = _export_files(spec, export) if export else {}
        folder = Folder(out, *map(_export_group, files.values()), warn=listener.warn)
        scenarios = Generators(folder, listener).scenarios(inputs)
        for name, file in files.items():
            _export(spec, scenarios[name], folder, file, listener)
        return inputs, scenarios


def _export_files(spec: Spec, suffix: str) -> dict[str, str]:
    taken: set[str] = set()
    files = {name: f"{file_stem(name, taken)}.{suffix}" for name in spec.generators}
    return {name: file for name, file in files.items() if spec.generators[name].model != "file"}


def _export_group(file: str) -> str:
    """Each file is its own group, so a later export never removes one that a spec reads."""
    return f"export {file}"


def _export(spec: Spec, paths: Scenarios, folder: Folder, file: str, listener: Listener) -> None:
    from nhedge.store.scenario_file import export  # pyarrow is slow to import

    with (
        folder.replacing(_export_group(file)) as stages,
        listener.progress(f"Exporting {file}", paths.paths) as progress,
    ):
        target = stages[_export_group(file)] / "scenarios" / file
        target.parent.mkdir()
        export(paths, list(spec.populations), spec.limiting_age, target, progress)
    listener.note(f"Wrote {folder.path / 'scenarios' / file}")
