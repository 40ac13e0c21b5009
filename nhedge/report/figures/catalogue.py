"""Which figures a run has, and a line on how to read each."""

from collections.abc import Iterator
from typing import Any

from nhedge.evaluate.decision import decisions
from nhedge.evaluate.position import Position
from nhedge.evaluate.results import HedgeResult, Results, by_name, unhedged, worst_of
from nhedge.report.figures.positions import PER_FIGURE, ShownPosition, evenly, held_books, pages
from nhedge.report.figures.ratio_curves import ratio_charts
from nhedge.report.figures.request import FigureRequest
from nhedge.report.sentences.words import vocabulary_of
from nhedge.store.names import file_stem
from nhedge.store.run import FinishedRun

# By file stem: the function that draws it, and its caption.
_FIGURES = {
    "grm_as_held": (
        "grm.as_held",
        "Each book's surprise, against the other's. Along the solid line they cancel exactly, so "
        "the thinner the regions lie around it, the better the natural hedge.",
    ),
    "interpretation_key": (
        "grm.interpretation",
        "Each outcome is a point. On the solid line the books offset exactly; the further from it, "
        "the larger the total surprise, and the shading gives its cause.",
    ),
    "grm_mean_adjusted": (
        "grm.mean_adjusted",
        "A good hedge is a thin needle along the benchmark. A tilt into a shaded region shows too "
        "much or too little hedging; width shows risk that no ratio removes.",
    ),
    "frontier": (
        "company.frontier",
        "Nothing lies below the line. Where it is steep, a little cost removes much risk; the "
        "lower panel shows which trades to make for each cost.",
    ),
    "risk_margin": (
        "company.risk_margin",
        "The risk margin is the cost of holding this capital until the books run off. It is the "
        "life module's alone, with no counterparty or operational charge.",
    ),
    "breaking_point": (
        "company.breaking_point",
        "A natural hedge needs the books' lives to die alike. The sooner a curve falls, the less "
        "difference between them it can bear.",
    ),
    "sensitivity": (
        "bands.sensitivity",
        "What each book costs if mortality is 1% lower in one band. Where the bars do not cancel, "
        "the hedge relies on ages or years moving together.",
    ),
    "run_off": (
        "bands.run_off",
        "When the news arrives that moves each book's value, and how much of it the hedge offsets "
        "at the time.",
    ),
    "schedule": (
        "bands.schedule",
        "The ratio in each period, with two standard errors each way, beside the static ratio.",
    ),
    "solvency": (
        "company.solvency",
        "Each dot is a year's change in the two books' values. One in 200 lies beyond the dashed "
        "line; the standard formula's capital covers all up to the red one.",
    ),
    "residual": (
        "grm.residual",
        "The same regions with the benchmark laid flat, so height is the risk left. A region that "
        "rises to the right under-hedges, and one that falls over-hedges.",
    ),
    "grm": (
        "grm.unadjusted",
        "Where the two values fall together. A higher region holds more insurance or costs more; a "
        "steeper one offsets more. The scales differ, so judge the hedge in the "
        "mean-adjusted figure.",
    ),
    "risk_by_ratio": (
        "ratios.risk_by_ratio",
        "The bottom of each curve is that generator's best ratio. A flat bottom forgives an error; "
        "curves with different bottoms are model risk.",
    ),
    "outcomes": (
        "grm.outcomes",
        "Each dot is a path. Those above the dashed line are beyond VaR, and their colours say "
        "what causes the worst outcomes.",
    ),
    "histogram_mean_adjusted": (
        "distributions.adjusted_histograms",
        "The narrower the histogram, the less risk is left. Losses are to the right.",
    ),
    "histogram": (
        "distributions.histograms",
        "The total liability itself. It rises with what is held or paid, so compare risk in the "
        "mean-adjusted figure.",
    ),
    "distribution_function": (
        "distributions.distribution_functions",
        "The share of paths at or below each value. Steeper is safer, and a curve meets the dashed "
        "line at its VaR.",
    ),
    "qq": (
        "distributions.quantiles",
        "A normal distribution would follow the solid line. A curve above it on the right has "
        "worse losses than its variance suggests.",
    ),
}


_SECTIONS = {
    **dict.fromkeys(["frontier", "risk_margin"], "prices"),
    **dict.fromkeys(["breaking_point", "sensitivity", "run_off", "schedule", "solvency"], "why"),
}


def run_figures(run: FinishedRun, views: list[ShownPosition]) -> list[FigureRequest]:
    """Every figure that is a file. The page leaves out those that say nothing of this run."""
    results, shared = run.results, [("", (page,)) for page in pages(views)]
    found = decisions(results)
    leading = [decision.ranking.row for decision in found]
    as_held = {
        own.liability: held_books(run, own.ranking.row.as_held, own.ranking.generator)
        for own in found
        if own.is_held
    }
    if results.as_held:
        generator = max(results.as_held, key=lambda name: results.as_held[name].standard_deviation)
        as_held[""] = held_books(run, results.as_held[generator], generator)
    each = by_name(results.hedges).values()
    ending = [
        [h for h in results.hedges if h.run_off and h.liability == lead.liability]
        for lead in leading
    ]
    soon = [
        [
            h
            for h in rows
            if h.generator in run.one_year and h.capital and not h.capital.one_year_outcomes
        ]
        for rows in each
    ]
    subjects: dict[str, list[tuple[str, tuple[Any, ...]]]] = {
        "grm_as_held": [("", (books,)) for books in as_held.values() if books],
        "interpretation_key": [("", (vocabulary_of(results.hedges),))] if views else [],
        "frontier": [("", (some,)) for some in _sharing_frontiers(leading, results)],
        "risk_margin": [("", (some,)) for some in _with_risk_margins(leading, results)],
        "breaking_point": [("", (some,)) for some in _with_breaking_points(leading, results)],
        "sensitivity": [("", (h, unhedged(h, results))) for h in leading if h.sensitivity],
        "run_off": [("", (some,)) for rows in ending if rows for some in evenly(rows, PER_FIGURE)],
        "schedule": [(rows[0].name, (rows[0],)) for rows in each if rows[0].schedule],
        "solvency": [(rows[0].name, _one_year(run, worst_of(rows))) for rows in soon if rows],
        "risk_by_ratio": [("", (chart,)) for chart in ratio_charts(run)],
        "outcomes": [(view.stem, (view,)) for view in views],
    }

    def section(stem: str, subject: Any) -> str:
        """Beside an answer goes the risk metric: of the books as held, or else of its hedge."""
        if stem == "grm_as_held":
            return next(f"answer {name}" for name, books in as_held.items() if books is subject)
        for hedge, decision in zip(leading, found, strict=True):
            if stem == "grm_mean_adjusted" and any(view.result is hedge for view in subject):
                return "why" if as_held.get(decision.liability) else f"answer {decision.liability}"
        return "" if _says_nothing(stem, subject) else _SECTIONS.get(stem, "figures")

    taken: set[str] = set()
    return [
        FigureRequest(
            file_stem(f"{stem} {label}", taken),
            function,
            arguments,
            caption,
            section(stem, arguments[0]),
        )
        for stem, (function, caption) in _FIGURES.items()
        for label, arguments in subjects.get(stem, shared)
    ]


def _says_nothing(stem: str, subject: Any) -> bool:
    """A frontier with no line, a breaking point that is never reached, or a hedge of nothing."""
    if stem == "frontier":
        return len(subject[0].frontier) < 2
    if stem == "breaking_point":
        points = (row.breaking_point for row, _ in subject)
        return not any(point and (point.level_risk or point.improvement_risk) for point in points)
    if stem == "outcomes":
        return not (subject.position.instrument.any() and subject.position.total.any())
    if stem in ("solvency", "sensitivity"):
        return not any(subject.ratios.values())
    if stem in ("run_off", "risk_margin"):
        return not any(ratio for hedge in subject for ratio in hedge.ratios.values())
    is_of_positions = isinstance(subject, list) and isinstance(subject[0], ShownPosition)
    return is_of_positions and not any(view.position.instrument.any() for view in subject)


def _rivals(lead: HedgeResult, results: Results) -> list[HedgeResult]:
    """Each hedge of the same liability: under the same generator if it can be, or its worst."""
    return [
        next((row for row in rows if row.generator == lead.generator), worst_of(rows))
        for rows in by_name(results.hedges).values()
        if rows[0].liability == lead.liability
    ]


def _sharing_frontiers(leading: list[HedgeResult], results: Results) -> Iterator[list[HedgeResult]]:
    for lead in leading:
        priced = [hedge for hedge in _rivals(lead, results) if hedge.frontier]
        while priced:
            same = [hedge for hedge in priced if hedge.frontier == priced[0].frontier]
            priced = [hedge for hedge in priced if hedge not in same]
            yield from evenly(same, PER_FIGURE)


def _with_risk_margins(leading: list[HedgeResult], results: Results) -> Iterator[list[HedgeResult]]:
    for lead in leading:
        rivals = [hedge for hedge in _rivals(lead, results) if hedge.generator == lead.generator]
        if lead.capital and lead.capital.risk_margin is not None:
            yield from evenly(rivals, PER_FIGURE)


def _with_breaking_points(
    leading: list[HedgeResult], results: Results
) -> Iterator[list[tuple[HedgeResult, float]]]:
    """Each leading hedge that holds anything, under the few generators that it does worst under."""
    for lead in leading:
        rows = sorted(by_name(results.hedges)[lead.name], key=lambda r: r.variance_reduction or 0)
        shown = [(row, unhedged(row, results).variance) for row in rows[:PER_FIGURE]]
        if lead.breaking_point and any(lead.ratios.values()) and all(v for _, v in shown):
            yield shown


def _one_year(run: FinishedRun, hedge: HedgeResult) -> tuple[HedgeResult, Position]:
    books = run.books_in_a_year(hedge)
    return hedge, Position.thinned(books, list(hedge.ratios.values()))
