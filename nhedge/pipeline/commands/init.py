"""The shipped example specs."""

from pathlib import Path

from nhedge.errors import InputError, quoted, suggest

_PACKAGE = Path(__file__).parents[2]
# A wheel carries configs/ inside the package; a checkout has it alongside.
EXAMPLES = (
    _PACKAGE / "examples" if (_PACKAGE / "examples").is_dir() else _PACKAGE.parent / "configs"
)


def write_example(name: str, folder: Path) -> list[Path]:
    """Copy NAME.yaml and the files that it reads. Nothing is overwritten."""
    name = name.removesuffix(".yaml")
    names = sorted(path.stem for path in EXAMPLES.glob("*.yaml"))
    if name not in names:
        raise InputError(f"there is no example {quoted(name)}. {suggest(name, names)}")
    spec = EXAMPLES / f"{name}.yaml"
    text = spec.read_text(encoding="utf-8")
    sources = [spec, *(path for path in sorted(EXAMPLES.glob("*.csv")) if path.name in text)]
    for source in sources:
        target = folder / source.name
        if target.exists() and target.read_bytes() != source.read_bytes():
            raise InputError("this already exists. Move it, or choose --out.", str(target))
    folder.mkdir(parents=True, exist_ok=True)
    for source in sources:
        (folder / source.name).write_bytes(source.read_bytes())
    return [folder / source.name for source in sources]
