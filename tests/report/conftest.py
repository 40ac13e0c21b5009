import pytest

from tests.support import AWKWARD, BASE, US_MALE, write_spec


@pytest.fixture(scope="module")
def awkward_spec(tmp_path_factory):
    """Eight hedges whose names would all be dangerous if they were not kept as text."""
    folder = tmp_path_factory.mktemp("awkward")
    annuities, cover = BASE["portfolios"].values()
    hedges = {
        name: {"liability": "<b>x</b>", "instrument": "=1+1", "method": "fixed", "ratio": 0.05 * i}
        for i, name in enumerate(AWKWARD)
    }
    return write_spec(
        folder,
        name="</title><b>x</b>",
        populations={"[red]": US_MALE},
        generators={"../$a$": {"model": "lee_carter"}},
        portfolios={"<b>x</b>": annuities, "=1+1": cover},
        hedges=hedges,
        evaluation={"regions": "density", "capital": "solvency2"},
    )
