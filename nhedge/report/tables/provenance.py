"""What a run rested on, in words."""

from pathlib import Path

from nhedge.data.mortality.dataset import LIFE_TABLE
from nhedge.errors import listed
from nhedge.evaluate.results import DataUsed, Provenance, Results


def describe_data(data: DataUsed) -> str:
    sex = f"{data.sex}, " if data.sex else ""
    scale = f", rates times {data.scale:g}" if data.scale != 1 else ""
    files = ", ".join(file.file for file in data.files)
    span = f"ages {data.ages}, years {data.years}"
    if data.excluded_years:
        span += f" without {listed(data.excluded_years)}"
    return f"{data.population}: {data.kind}, {sex}{span}{scale} ({files})"


def heading(name: str, source: Provenance, simulated: bool = True) -> list[str]:
    rules, own_tables = source.conventions, source.settings.own_tables
    interest = "; ".join(rules[key] for key in ("interest", "interest_model") if key in rules)
    paths = f"; {source.paths:,} paths, seed {source.seed}" if simulated else ""
    return [
        name,
        *map(describe_data, source.data),
        *(f"Table for {population}: {text}" for population, text in own_tables.items()),
        f"Interest: {interest}",
        f"Valued at {rules['time_zero']}; limiting age {rules['limiting_age']} "
        f"({rules['at_limiting_age']}){paths}",
    ]


def assumptions(results: Results) -> list[tuple[str, str]]:
    """All that is needed to repeat a run, as items and values."""
    source = results.provenance
    files = dict.fromkeys([*(f for data in source.data for f in data.files), *source.other_files])
    items = [("Name", results.name), ("nhedge version", source.version)]
    if source.libraries:
        items.append(("Libraries", ", ".join(" ".join(pair) for pair in source.libraries.items())))
    items += [("Seed", str(source.seed)), ("Paths", f"{source.paths:,}")]
    items += [("Population", describe_data(data)) for data in source.data]
    if any(data.kind == LIFE_TABLE for data in source.data):
        items.append(("Life tables", "have no real exposures, so fits weigh each cell by Lx"))
    if any(file.file.startswith("bundled:") for file in files):
        items.append(("Bundled data", "Human Mortality Database (mortality.org), CC BY 4.0"))
    for key, value in source.conventions.items():
        kind, _, name = key.partition(" ")
        items.append((f"{kind.replace('_', ' ').capitalize()} {name}".strip(), value))
    return items + [("File", f"{file.file}, SHA-256 {file.sha256}") for file in files]


def in_brief(results: Results) -> list[str]:
    """The books, the data and the basis, in a line each."""
    source, rules = results.provenance, results.provenance.conventions
    held = [name for hedge in results.hedges for name in (*hedge.liabilities, *hedge.ratios)]
    names = [own.name for own in results.portfolios if own.name in held or not results.hedges]
    books = listed(dict.fromkeys(names))
    if signed := [treaty.name for treaty in results.treaties_in_force]:
        books += f", net of {listed(signed)}"
    histories = dict.fromkeys(
        f"{listed((Path(file.file).name for file in data.files), 2)} ({data.kind}), {data.years}"
        for data in source.data
    )
    own = ", on your own tables" if source.settings.own_tables else ""
    studied = " and deaths" if own and results.experience else ""
    interest = rules["interest"] if rules["interest"].endswith("a year") else "your yield curve"
    regime = f"; capital under {source.settings.regime.title}" if source.settings.regime else ""
    return [
        f"Books: {books}. Mortality: {listed(histories, 3)}{own}{studied}.",
        f"Valued at {rules['time_zero']} on {interest}{regime}; {source.paths:,} paths.",
    ]
