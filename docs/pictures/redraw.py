"""Redraws the manual's pictures, and lists any quoted output that nhedge no longer prints.

    python docs/pictures/redraw.py

It runs each example in full, into outputs/manual. The picture of the report needs Chromium on the
PATH. The exit status is 1 if a line of an `output` block is out of date; figures in the prose
around it are then likely to be so too.
"""

import re
import shutil
import subprocess
import sys
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

PICTURES = Path(__file__).resolve().parent
ROOT = PICTURES.parents[1]
OUTPUTS = ROOT / "outputs" / "manual"

EXAMPLES = ("illustration1", "insurer", "company", "decision", "capital", "time", "model_risk")
COMMANDS = {  # by output folder
    **{name: f"run configs/{name}.yaml --tables" for name in EXAMPLES},
    "backtest": "backtest configs/starter.yaml",
    "study": "experience configs/insurer.yaml",
    "sweep": "sweep configs/illustration2.yaml --vary interest=2%,3%,4%,5%",
}
FIGURES = {  # each picture's output folder and figure
    "key": ("illustration1", "interpretation_key"),
    "three_hedges": ("illustration1", "grm_mean_adjusted"),
    "breaking_point": ("illustration1", "breaking_point"),
    "insurer": ("insurer", "grm_mean_adjusted"),
    "experience": ("study", "experience_male_annuitants"),
    "frontier": ("company", "frontier"),
    "risk_margin": ("company", "risk_margin"),
    "risk_by_ratio": ("decision", "risk_by_ratio"),
    "solvency": ("capital", "solvency_natural"),
    "run_off": ("time", "run_off"),
    "models": ("model_risk", "risk_by_ratio"),
    "sweep": ("sweep", "sweep"),
    "backtest": ("backtest", "backtest_natural_lee_carter_surprises"),
}
FIGURE_WIDTH = 800  # in pixels: about twice the width at which the pages show them
REPORT_WINDOW = {"width": 1080, "height": 1100}


def run(folder: str) -> str:
    """Run one of the commands, and give what it prints."""
    command = [sys.executable, "-m", "nhedge", *COMMANDS[folder].split(), "--out", OUTPUTS / folder]
    done = subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, encoding="utf-8", check=True)
    return done.stdout


def save_small(source: Path, name: str, width: int) -> None:
    """Save a picture at this width, with a palette in place of full colour."""
    picture = Image.open(source).convert("RGB")
    picture.thumbnail((width, picture.height), Image.Resampling.LANCZOS)
    palette = picture.quantize(128, Image.Quantize.MAXCOVERAGE, kmeans=1)  # keeps pale tints apart
    palette.save(PICTURES / f"{name}.png", optimize=True)


def photograph_report(folder: Path) -> Path:
    """Save the first screen of a run's report."""
    with sync_playwright() as playwright:
        chromium = shutil.which("chromium") or shutil.which("chromium-browser")
        browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-lcd-text"])
        page = browser.new_page(viewport=REPORT_WINDOW)
        page.goto((folder / "report.html").as_uri())
        page.screenshot(path=OUTPUTS / "report.png")
    return OUTPUTS / "report.png"


def stale_quotations(printed: str) -> list[str]:
    """The lines of the manual's `output` blocks that are not in this text, spacing apart."""
    printed = " ".join(printed.split())
    return [
        f"{page.name}: {line}"
        for page in sorted(PICTURES.parent.glob("*.md"))
        for block in re.findall("```output\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)
        for line in block.splitlines()
        if " ".join(line.split()) not in printed
    ]


def main() -> None:
    printed = "".join(map(run, COMMANDS))
    for name, (folder, figure) in FIGURES.items():
        save_small(OUTPUTS / folder / "figures" / f"{figure}.png", name, FIGURE_WIDTH)
    save_small(photograph_report(OUTPUTS / "company"), "report", REPORT_WINDOW["width"])
    if stale := stale_quotations(printed):
        sys.exit("\n".join(["No example prints these any longer:", *stale]))


if __name__ == "__main__":
    main()
