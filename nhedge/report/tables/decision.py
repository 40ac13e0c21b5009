"""The tables beside the answer: the options, the other generators, and the paper's own table."""

from dataclasses import replace

from nhedge.evaluate.decision import Decision, Option, Rule, decisions
from nhedge.evaluate.results import BookSize, Results
from nhedge.formatting import estimate, level
from nhedge.report.tables.result_table import (
    ABSENT,
    AMOUNT,
    GENERATOR,
    NUMBER,
    TEXT,
    Column,
    Record,
    ResultTable,
    amount_if_known,
    money_unit,
)
from nhedge.report.tables.risk import portfolios

MOST_TRADES = 6  # that people see beside the hedges; the file has them all


def _options(decision: Decision) -> list[Record]:
    ranking = decision.ranking

    def record(option: Option, kind: str, label: str) -> Record:
        is_chosen = option is ranking.chosen
        has_prices = ranking.rule is not Rule.RISK
        return vars(option) | {
            "liability": decision.liability,
            "generator": ranking.generator,
            "kind": kind,
            "label": f"{label} (advised)" if is_chosen else label,
            "recommended": "yes" if is_chosen else "no",
            "cost": option.cost if has_prices else None,
            "tail": option.tail if ranking.rule is Rule.WORTH_ITS_TAIL else None,
        }

    today = "Do nothing" if decision.is_held else f"{decision.liability} alone"
    return [
        record(ranking.today, "today", today),
        *(record(own, "hedge", f"Hedge {name}") for name, own in ranking.hedges.items()),
        *(record(own, "trade", f"All of {name}") for name, own in ranking.trades.items()),
    ]


def options(results: Results, only: Decision | None = None) -> ResultTable:
    """Today's position, each hedge and each trade alone, under the verdict's generator."""
    found = [only] if only else decisions(results)
    rows = [record for decision in found for record in _options(decision)]
    trades = sorted((r for r in rows if r["kind"] == "trade"), key=lambda r: -(r["gain"] or 0))
    highest = level(max(tail.level for tail in results.portfolios[0].tails))
    note = "The net gain is the risk margin released, less the cost." * any(r["gain"] for r in rows)
    if any(row["tail"] is not None for row in rows):
        note += f" The {highest} loss is beyond the mean, and leaves out the cost."
    if (
        any(own.ranking.at_real_size for own in found)
        and not results.provenance.settings.sampling_risk
    ):
        note += " Unlike other tables, this counts the randomness of who dies."
    if hidden := trades[MOST_TRADES:]:
        note += f" options.csv has {len(hidden)} more trades."
    return ResultTable(
        name="options",
        title="Options",
        rows=rows,
        shown_rows=[row for row in rows if row not in hidden],
        columns=[
            Column("liability", "Liability" * (len(found) > 1), TEXT),
            *(Column(key, "", TEXT) for key in ("generator", "kind", "name", "recommended")),
            Column("", "Option", TEXT, "label"),
            amount_if_known("cost", "Cost"),
            amount_if_known("standard_deviation", "Standard deviation"),
            replace(amount_if_known("tail", f"{highest} loss"), key="tail_loss"),
            amount_if_known("capital", "Capital"),
            amount_if_known("risk_margin", "Risk margin"),
            replace(amount_if_known("gain", "Net gain"), key="net_gain"),
            replace(amount_if_known("one_year", "One-year loss"), key="one_year_loss"),
        ],
        note=note.strip(),
    )


def other_generators(results: Results, only: Decision | None = None) -> ResultTable:
    """The same verdict's figures under each other generator, and whether it holds there."""
    found, rows = [only] if only else decisions(results), []
    for decision in found:
        best = decision.ranking.best
        for other in (other for other in decision.others if best is None or best in other.hedges):
            option = other.today if best is None else other.hedges[best]
            rows.append(
                {
                    "liability": decision.liability,
                    "generator": other.generator,
                    "verdict": "reversed" if decision.reverses(other) else "holds",
                    "today": other.today.standard_deviation,
                    "after": None if best is None else option.standard_deviation,
                    "gain": option.gain,
                }
            )
    return ResultTable(
        title="Other generators",
        rows=rows,
        columns=[
            Column("liability", "Liability" * (len(found) > 1), TEXT),
            Column("generator", "Generator", GENERATOR),
            Column("verdict", "Verdict", TEXT),
            amount_if_known("today", "Standard deviation"),
            amount_if_known("after", "With the hedge"),
            amount_if_known("gain", "Net gain"),
        ],
    )


def ratios_and_risk(results: Results) -> ResultTable:
    """As the paper gives a hedge: its ratio, its variance and its Value-at-Risk."""
    rows: list[Record] = []
    for hedge in results.hedges:
        errors = hedge.standard_errors.ratios
        ratio = ", ".join(estimate(h, errors[name]) for name, h in hedge.ratios.items())
        tail = {"tail": hedge.tails[0], "tail_error": hedge.standard_errors.tails[0]}
        rows.append(vars(hedge) | tail | {"ratio": ratio})
    is_large, several = bool(money_unit(results).name), len({r["generator"] for r in rows}) > 1
    at = level(results.portfolios[0].tails[0].level)
    sized = any(hedge.at_book_size for hedge in results.hedges)
    return ResultTable(
        title="Hedges",
        rows=rows,
        columns=[
            Column("name", "Hedge", TEXT),
            Column("generator", "Generator" * several, GENERATOR),
            Column("ratio", "Ratio", TEXT),
            # A large book's variance would be in millions squared.
            Column(
                "variance", "Variance" * (not is_large), NUMBER, error="standard_errors.variance"
            ),
            Column(
                "standard_deviation",
                "Std. deviation" * is_large,
                AMOUNT,
                error="standard_errors.standard_deviation",
            ),
            Column("", "At this size", AMOUNT, lambda row: _at_size(row["at_book_size"])),
            Column(
                "",
                f"{at} VaR" * (not is_large),
                AMOUNT,
                "tail.value_at_risk",
                "tail_error.value_at_risk",
            ),
            Column(
                "",
                f"{at} VaR less mean",
                AMOUNT,
                "tail.mean_adjusted_value_at_risk",
                "tail_error.mean_adjusted_value_at_risk",
            ),
        ],
        note="± is one Monte Carlo standard error."
        + " At this size, who dies is random too." * sized,
    )


def _at_size(size: BookSize | None) -> object:
    if size is None:
        return ABSENT
    return (
        size.standard_deviation
        if size.grown_standard_deviation is None
        else size.grown_standard_deviation
    )


def main_table(results: Results) -> ResultTable:
    """The one table that goes with the answer on the terminal."""
    found = decisions(results)
    if not found:
        return portfolios(results)
    return options(results) if any(own.is_held for own in found) else ratios_and_risk(results)
