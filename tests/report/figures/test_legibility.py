import io

import pytest
from PIL import Image

import nhedge
from nhedge.report.figures.render import DPI, drawn, render
from nhedge.report.figures.request import FigureRequest
from nhedge.report.sentences.words import INSURANCE
from tests.report.legibility import assert_legible
from tests.support import CONFIGS, write_spec


@pytest.mark.parametrize(
    ("name", "paths"), [("toy", 2000), ("illustration2", 2000), ("company", 500)]
)
def test_figures_of_the_examples_are_legible(name, paths):
    assert assert_legible(nhedge.run(CONFIGS / f"{name}.yaml", {"paths": paths}))


@pytest.mark.parametrize(
    ("suffix", "start", "changes", "stem"),
    [("svg", b"<?xml", {}, "qq"), ("pdf", b"%PDF", {"hedges": {}}, "grm_as_held")],
)
def test_other_formats(cli, tmp_path, suffix, start, changes, stem):
    cli("run", write_spec(tmp_path, paths=100, **changes), "--format", suffix, "--out", "o")
    assert (tmp_path / f"o/figures/{stem}.{suffix}").read_bytes().startswith(start)
    assert "data:image/png" in (tmp_path / "o/report.html").read_text(encoding="utf-8")


def test_a_png_holds_the_pixels_that_matplotlib_saves():
    request = FigureRequest("key", "grm.interpretation", (INSURANCE,))
    ours = Image.open(io.BytesIO(render("png", request)["png"]))
    with drawn(request) as figure:
        figure.savefig(saved := io.BytesIO(), dpi=DPI)
    assert ours.tobytes() == Image.open(saved).convert("RGB").tobytes()
    assert ours.info["dpi"] == pytest.approx((DPI, DPI), abs=0.01)
