"""The examples' timings beside the pystmomo pipeline, and those of long runs, as Markdown tables.

python benchmarks/speed.py
"""

import sys

from timing import LAPTOP, NHEDGE, ROOT, best, row, table

ONE_HEDGE = "hedges={VM: {liability: annuities, instrument: whole_life}}"
HULL_WHITE = "interest={rate: 4%, volatility: 1%, mean_reversion: 0.05}"
# An example, its options, and how often it is run.
WORK = {
    "Illustration 2, numbers": ("illustration2", ["--no-plots"], 7),
    "`starter`, with the report": ("starter", [], 2),
    "`pension`, with the report": ("pension", [], 2),
    "`insurer`, with the report": ("insurer", [], 2),
    "`company`, with the report": ("company", [], 2),
}


def examples():
    table("Work", "Cost")
    row("The peer", best({"": [sys.executable, ROOT / "benchmarks/peer.py"]}, 2)[""])
    for work, (spec, options, repeats) in WORK.items():
        command = [*NHEDGE, "run", ROOT / f"configs/{spec}.yaml", *options]
        row(work, best({"": command}, repeats)[""])


def one_hedge(paths, *settings):
    options = [word for setting in (ONE_HEDGE, *settings) for word in ("--set", setting)]
    spec = ROOT / "configs/illustration2.yaml"
    return [*NHEDGE, "run", spec, "--no-plots", "--paths", str(paths), *options]


def long_runs():
    settings = {
        "Lee-Carter": [],
        "CBD": ["generators.lee_carter.model=cbd"],
        "The bootstrap": ["generators.lee_carter.model=bootstrap"],
        "Lee-Carter, `horizon: 1`": ["horizon=1"],
        "Lee-Carter, stochastic interest": [HULL_WHITE],
    }
    commands = {name: one_hedge(1_000_000, *own) for name, own in settings.items()}
    costs = best(commands, 2, LAPTOP)
    table("A million paths, without AVX-512", "Cost", "Times Lee-Carter's")
    for name, cost in costs.items():
        row(name, cost, f"{cost.seconds / costs['Lee-Carter'].seconds:.2f}")


if __name__ == "__main__":
    examples()
    long_runs()
