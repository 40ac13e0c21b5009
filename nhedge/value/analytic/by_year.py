"""A book's expected cash flows in each year from today, on the central projection."""

import numpy as np

from nhedge.arrays import Floats
from nhedge.value.analytic.central import Projection, central_survival
from nhedge.value.cash_flows.already_paid import part_year_values, share_paid
from nhedge.value.cash_flows.batches import batches
from nhedge.value.cash_flows.flows import HEADINGS, KINDS
from nhedge.value.instruments.instrument import Instrument
from nhedge.value.instruments.legs import PolicyLegs


def _undiscounted(years: Floats, fractions: Floats) -> Floats:
    return np.ones((len(years), len(fractions)))


def cash_flows_by_year(
    projection: Projection, own: PolicyLegs, discounted: bool
) -> dict[str, Floats]:
    """Under each of HEADINGS. Discounted, they add up to the best estimate."""
    book = projection.legs(own).book
    years = max(book.basis.limiting_age, int(book.contracts.guaranteed_to.max()))
    found = {heading: np.zeros(years + 1) for heading in HEADINGS}
    discount = book.basis.discount if discounted else _undiscounted
    at_year_start = discount(np.arange(years, dtype=float)[:, None], np.zeros(1))[:, 0]
    survival, paid_ahead = central_survival(projection.scenarios, book), {}
    for kind, values in own.share_of(part_year_values(book).items()):
        found[KINDS[kind].heading][0] += values.sum()
        paid_ahead[kind] = own.by_point(share_paid(book, kind))[kind]

    for batch in batches(book):
        flows = batch.flows(discount)
        curves = batch.survival(survival, flows.years)
        for status, alive in zip(batch.statuses, curves, strict=True):
            row = status.flow_row
            in_force, start = flows.in_force[row], flows.start[row]
            for kind in (kind for kind in flows.kinds if kind in own.totals):
                flow, total = flows.kinds[kind], found[KINDS[kind].heading]
                size = own.totals[kind][batch.rows] * status.share(kind)
                due = flow.opening[row] * alive[:, :-1] + flow.closing[row] * alive[:, 1:]
                total[: flows.years] += size @ (batch.scaled(kind, due) * in_force[:, :-1])
                if flow.guaranteed is not None:
                    started = (in_force * alive)[np.arange(len(start)), start]
                    certain = (size * started) @ flow.guaranteed[row]
                    total[: len(certain)] += certain
                if kind in paid_ahead and flow.yearly is not None:
                    # As with this year's, a share of each later year's falls in the year before.
                    yearly = flow.yearly[row] * (in_force * alive)[:, :-1]
                    early = (paid_ahead[kind][batch.rows] * status.share(kind)) @ yearly
                    early = (early * at_year_start[: flows.years])[1:]
                    total[: len(early)] += early
                    total[1 : len(early) + 1] -= early
    return found


def ceded_by_year(projection: Projection, portfolio: Instrument, discounted: bool) -> Floats:
    """What its treaties in force are expected to pay it, net. Their fees count as paid today."""
    found = np.zeros(())
    for treaty in portfolio.signed.values():
        flows = np.sum([*cash_flows_by_year(projection, treaty.legs, discounted).values()], axis=0)
        received = np.zeros(len(flows)) if treaty.is_swap else -flows
        received[0] += treaty.fee * projection.value(treaty.legs, ["benefits"])
        found = found + received
    return found
