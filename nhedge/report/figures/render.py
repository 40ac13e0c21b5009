"""Drawing a figure into the bytes of a file."""

import io
import struct
import warnings
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module

import matplotlib.style
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from nhedge.report.figures.draw.canvas import STYLE, TITLED
from nhedge.report.figures.request import FigureRequest

DPI = 160


@contextmanager
def drawn(request: FigureRequest) -> Iterator[Figure]:
    module, function = request.function.split(".")
    # The user's own matplotlib settings must not change the layout, or send names to LaTeX.
    with matplotlib.style.context(STYLE, after_reset=True), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        TITLED.set(request.titled)
        yield getattr(import_module(f"{__package__}.draw.{module}"), function)(*request.arguments)


def render(format: str, request: FigureRequest) -> dict[str, bytes]:
    """The figure in this format, and as PNG for the report. No file holds its date."""
    with drawn(request) as figure:
        images = {"png": _png(figure)}
        if format != "png":
            stream, undated = io.BytesIO(), {"Date" if format == "svg" else "CreationDate": None}
            figure.savefig(stream, format=format, dpi=DPI, metadata=undated)
            images[format] = stream.getvalue()
    return images


def _png(figure: Figure) -> bytes:
    """Pillow's writer tries every filter on every row. Flat colours pack better with none, in a
    third of the time."""
    figure.set_dpi(DPI)
    pixels, (width, height) = FigureCanvasAgg(figure).print_to_buffer()  # type: ignore[no-untyped-call]
    colours = Image.frombuffer("RGBA", (width, height), pixels).tobytes("raw", "RGB")
    rows = np.pad(np.frombuffer(colours, np.uint8).reshape(height, -1), ((0, 0), (1, 0)))
    per_metre = round(DPI / 0.0254)
    chunks = (
        b"IHDR" + struct.pack(">2I5B", width, height, 8, 2, 0, 0, 0),
        b"pHYs" + struct.pack(">2IB", per_metre, per_metre, 1),
        b"IDAT" + zlib.compress(rows.data, 3),
        b"IEND",
    )
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
        for chunk in chunks
    )
