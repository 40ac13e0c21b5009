"""An annuity and life cover, in two populations with the same source."""

from tests.support import US_MALE


def books(annuitants="a", assured="b"):
    return {
        "annuities": [{"product": "annuity", "age": 70, "amount": 10, "population": annuitants}],
        "cover": [{"product": "whole_life", "age": 65, "amount": 300, "population": assured}],
    }


def apart(**risks):
    return {"populations": {"a": US_MALE | risks, "b": US_MALE | risks}, "portfolios": books()}
