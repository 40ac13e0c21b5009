"""The paper's key to reading the mean-adjusted plane."""

from matplotlib.figure import Figure

from nhedge.report.figures.draw import plane
from nhedge.report.figures.draw.canvas import INK, MUTED, PANEL, Entry, canvas, line, scale
from nhedge.report.vocabulary import Vocabulary

POINTS = {
    "A": (-2, 2, "the two offset exactly"),
    "B": (3, -2, "{} falls too little: total 1 above expected"),
    "C": (-1, 2, "{} rises too much: total 1 above expected"),
    "D": (-1, -1.5, "both fall: total 2.5 below expected"),
}
REACH = 4.5


def interpretation(vocabulary: Vocabulary) -> Figure:
    legend: list[Entry] = [
        (line(INK, "none", marker="o"), f"{name}: {words.format(vocabulary.noun)}")
        for name, (_, _, words) in POINTS.items()
    ]
    legend += [plane.BENCHMARK, (line(MUTED, plane.DASH, 0.9), "Total ±1 from expected")]
    figure, (panel,) = canvas(
        "How to read the graphical risk metric",
        "Four example outcomes, after Gabric and Zhou",
        [PANEL],
        legend,
    )
    plane.shade(panel, REACH)
    plane.label_regions(panel, REACH, vocabulary)
    for total in (1, -1):
        plane.offset_line(panel, total, REACH)
    for name, (across, up, _) in POINTS.items():
        panel.plot(across, up, "o", color=INK)
        panel.text(across + 0.1, up + 0.1, name, weight="bold")
    scale(panel.xaxis, -REACH, REACH, "Liability, less its mean")
    scale(panel.yaxis, -REACH, REACH, f"{vocabulary.held}, less the mean")
    return figure
