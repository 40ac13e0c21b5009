"""This checkout beside an earlier release, on that release's own specs.

    python benchmarks/release.py EARLIER

EARLIER is a checkout of that release. It is run with this Python and these libraries. The second
table adds two treaties, their frontier and the risk margin to the earlier release's `capital`.
"""

import compileall
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from policies import write_spec
from timing import LAPTOP, NHEDGE, best, row, table

NUMBERS = "--no-plots"
CAPITAL = ["--set", "evaluation.capital=solvency2", NUMBERS]
TREATIES = [
    "--set",
    "instruments={swap: {type: reinsurance, portfolio: annuities, fee: 2%}, "
    "surplus: {type: reinsurance, portfolio: life, retention: 150000, fee: 3%}}",
    *("--set", "hedges.natural.liability=[annuities, life]"),
    *("--set", "hedges.natural.instrument=[swap, surplus]"),
    *("--set", "hedges.natural.method=least_cost"),
]


def compare(earlier, work, arguments, repeats, added=(), environment=None):
    then = ["env", f"PYTHONPATH={earlier}", *NHEDGE, *arguments]
    costs = best({"now": [*NHEDGE, *arguments, *added], "then": then}, repeats, environment)
    row(work, *costs.values(), f"{costs['now'].seconds / costs['then'].seconds:.2f}")


def main(earlier, folder):
    def run(name, *options):
        return ["run", earlier / f"configs/{name}.yaml", *options]

    with ProcessPoolExecutor() as pool:  # or the runs would inherit this one's peak memory
        plain = pool.submit(write_spec, folder / "plain", 1_000_000, False).result()
        rich = pool.submit(write_spec, folder / "rich", 500_000, True).result()

    table("Work", "Now", "Earlier", "Ratio")
    compare(earlier, "`insurer`, with the report", run("insurer"), 3)
    compare(earlier, "The same without AVX-512", run("insurer"), 3, environment=LAPTOP)
    compare(earlier, "`insurer`, 100,000 paths", run("insurer", NUMBERS, "--paths", "100000"), 2)
    compare(earlier, "Illustration 2, numbers", run("illustration2", NUMBERS), 15)
    compare(earlier, "`decision`", run("decision"), 3)
    compare(earlier, "`model_risk`", run("model_risk"), 3)
    compare(earlier, "`check` of two million policies", ["check", plain], 3)

    table("With `capital`", "Now, with treaties", "Earlier, without", "Ratio")
    compare(earlier, "`insurer`", run("insurer", *CAPITAL), 2, TREATIES)
    compare(earlier, "A million policies with every feature", ["run", rich, *CAPITAL], 2, TREATIES)
    compare(earlier, "Two million plain policies", ["run", plain, *CAPITAL], 2, TREATIES)


if __name__ == "__main__":
    checkout = Path(sys.argv[1]).resolve()
    compileall.compile_dir(checkout / "nhedge", quiet=1)
    with tempfile.TemporaryDirectory() as temporary:
        main(checkout, Path(temporary))
