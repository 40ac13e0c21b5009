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
    "Illustration 2, with the report": ("illustration2", [], 3),
    "`insurer`, with the report": ("insurer", [], 3),
    "`insurer`, numbers, 100,000 paths": ("insurer", ["--no-plots", "--paths", "100000"], 2),
    "`company`, with the report": ("company", [], 2),
    "`decision`, with the report": ("decision", [], 2),
    "`model_risk`, with the report": ("model_risk", [], 2),
}


def examples():
    def on_each_machine(command, repeats):
        return [best({"": command}, repeats, environment)[""] for environment in (None, LAPTOP)]

    table("Work", "With AVX-512", "Without")
    row("The peer", *on_each_machine([sys.executable, ROOT / "benchmarks/peer.py"], 2))
    for work, (spec, options, repeats) in WORK.items():
        command = [*NHEDGE, "run", ROOT / f"configs/{spec}.yaml", *options]
        row(work, *on_each_machine(command, repeats))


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
    costs = best(commands, 3, LAPTOP)
    costs |= best({"Lee-Carter, 10 million paths": one_hedge(10_000_000)}, 1, LAPTOP)
    table("A million paths, without AVX-512", "Cost", "Times Lee-Carter's")
    for name, cost in costs.items():
        row(name, cost, f"{cost.seconds / costs['Lee-Carter'].seconds:.2f}")


if __name__ == "__main__":
    examples()
    long_runs()
