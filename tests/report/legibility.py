import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text

from nhedge.report.figures.catalogue import run_figures
from nhedge.report.figures.positions import shown_positions
from nhedge.report.figures.render import drawn


def assert_legible_figure(figure, name):
    """No text leaves a figure that has been drawn, or touches other text. Returns all the text."""
    texts = [t for t in figure.findobj(Text) if t.get_text() and t.get_visible()]
    texts = [t for t in texts if not t.get_parse_math()]
    words = np.array([t.get_text() for t in texts], dtype=object)
    low, high = np.swapaxes([t.get_window_extent().get_points() for t in texts], 0, 1)
    outside = ((low < 0) | (high > figure.bbox.size)).any(axis=1)
    assert not outside.any(), (name, words[outside])
    reaches = (low[:, None] <= high).all(axis=2)
    touching = np.argwhere(np.triu(reaches & reaches.T, 1))
    assert not len(touching), (name, words[touching])
    return set(words)


def assert_legible(run):
    """Each of its figures is. Returns all their text."""
    seen = set()
    for request in run_figures(run, shown_positions(run)):
        with drawn(request) as figure:
            FigureCanvasAgg(figure).draw()
            seen |= assert_legible_figure(figure, request.stem)
    return seen
