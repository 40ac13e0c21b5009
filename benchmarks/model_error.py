"""What model error costs: the time of the same run's numbers, with it and without.

python benchmarks/model_error.py
"""

from timing import NHEDGE, ROOT, best, row, table

RUNS = {  # each spec's generators, and its paths
    "starter": (["lee_carter", "bootstrap"], 20_000),
    "company": (["lee_carter", "cbd"], 20_000),
    "illustration2": (["lee_carter"], 1_000_000),
}

table("Run", "Without", "With", "Times as long")
for name, (generators, paths) in RUNS.items():
    command = [*NHEDGE, "run", ROOT / "configs" / f"{name}.yaml", "--no-plots", f"--paths={paths}"]
    commands = {
        error: [*command, *(f"--set=generators.{g}.model_error={error}" for g in generators)]
        for error in ("false", "true")
    }
    plain, with_error = best(commands, repeats=3).values()
    row(
        f"`{name}`, {paths:,} paths", plain, with_error, f"{with_error.seconds / plain.seconds:.2f}"
    )
