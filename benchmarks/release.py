"""This checkout beside an earlier release, on that release's own specs.

    python benchmarks/release.py EARLIER

EARLIER is a checkout of release 0.3. It is run with this Python and these libraries.
"""

import compileall
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from policies import write_spec
from timing import LAPTOP, NHEDGE, best, row, table

NUMBERS = "--no-plots"
QUOTES = {
    "quota": "{type: reinsurance, portfolio: life, fee: 4%}",
    "surplus": "{type: reinsurance, portfolio: life, retention: 150000, fee: 3%}",
}
IN_FORCE = "{type: reinsurance, portfolio: life, basis: risk_premium, in_force: 50%}"


def quoted(quotes):
    """The options that weigh these quotes against the risk margin."""
    return [
        *(f"--set=instruments.{name}={terms}" for name, terms in quotes.items()),
        "--set=hedges.natural.liability=[annuities, life]",
        f"--set=hedges.natural.instrument=[{', '.join(quotes)}]",
        "--set=hedges.natural.method=least_cost",
        "--set=evaluation.capital=solvency2",
    ]


def compare(earlier, work, arguments, repeats, added=(), environment=None):
    then = ["env", f"PYTHONPATH={earlier}", *NHEDGE, *arguments]
    costs = best({"now": [*NHEDGE, *arguments, *added], "then": then}, repeats, environment)
    row(work, *costs.values(), f"{costs['then'].seconds / costs['now'].seconds:.1f}")


def main(earlier, folder):
    def run(name, *options):
        return ["run", earlier / f"configs/{name}.yaml", *options]

    with ProcessPoolExecutor() as pool:  # or the runs would inherit this one's peak memory
        plain = pool.submit(write_spec, folder / "plain", 1_000_000, False).result()
        rich = pool.submit(write_spec, folder / "rich", 500_000, True).result()

    table("Work", "Now", "Earlier", "Times faster")
    compare(earlier, "`company`, with its report", run("company"), 3)
    compare(earlier, "`insurer`, with its report", run("insurer"), 3)
    compare(earlier, "The same without AVX-512", run("insurer"), 3, environment=LAPTOP)
    compare(earlier, "Illustration 2's numbers", run("illustration2", NUMBERS), 15)
    compare(earlier, "`decision`", run("decision"), 3)
    compare(earlier, "`model_risk`", run("model_risk"), 3)
    compare(earlier, "A million paths", run("illustration2", NUMBERS, "--paths=1000000"), 3)
    compare(earlier, "`check` of two million policies", ["check", plain], 3)
    work = "A million policies and two quotes; now with a treaty in force too"
    signed = [f"--set=instruments.signed={IN_FORCE}"]
    compare(earlier, work, ["run", rich, NUMBERS, *quoted(QUOTES)], 2, signed)
    for count in (15, 30, 60):
        terms = "{type: reinsurance, portfolio: life, retention: %d, fee: 3%%}"
        layers = {f"t{i}": terms % (5000 * i) for i in range(count)}
        options = [*quoted(layers)[:count], "--set=sampling_risk=true", "--paths=1000", NUMBERS]
        compare(earlier, f"`insurer` with {count} treaties", run("insurer", *options), 1)


if __name__ == "__main__":
    checkout = Path(sys.argv[1]).resolve()
    compileall.compile_dir(checkout / "nhedge", quiet=1)
    with tempfile.TemporaryDirectory() as temporary:
        main(checkout, Path(temporary))
