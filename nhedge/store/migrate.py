"""Filling in what earlier releases left out of results.json and the cache."""

from dataclasses import asdict
from typing import Any

from nhedge.evaluate.results import Settings
from nhedge.notices import Notice, Severity
from nhedge.spec.regimes import REGIMES

# Releases 0.1 and 0.2 stored only the texts of warnings. Those with these words were notes.
_WORDS_OF_NOTES = (
    "outside its years anyway",
    "only their common years",
    "fits give no weight to",
    "jumps are estimated at",
    "starts there from the fitted rate",
    "paths and the spec asks for",
)


def notice_from_text(text: str) -> Notice:
    """A warning that was stored without its code or severity."""
    is_note = any(words in text for words in _WORDS_OF_NOTES)
    subject = "hedge" if text.startswith("Hedge ") else ""
    return Notice("unclassified", text, Severity.NOTE if is_note else Severity.CAUTION, subject)


def _settings_from(conventions: dict[str, str], has_capital: bool) -> Settings:
    """Releases 0.1 and 0.2 stored their settings only in these words."""
    return Settings(
        sampling_risk=conventions["sampling_risk"] == "included",
        regions=conventions["regions"],
        horizon=int(conventions["horizon"]) if "horizon" in conventions else None,
        years_unseen=int(conventions.get("years_unseen", 0)),
        assets=conventions.get("assets"),
        own_tables={
            key.removeprefix("table "): description
            for key, description in conventions.items()
            if key.startswith("table ")
        },
        regime=REGIMES["solvency2"] if has_capital else None,
    )


def complete(results: dict[str, Any]) -> dict[str, Any]:
    """Any release's results.json, with the fields that this release needs."""
    provenance = results["provenance"]
    if "settings" not in provenance:
        has_capital = any("capital" in hedge for hedge in results["hedges"])
        provenance["settings"] = asdict(_settings_from(provenance["conventions"], has_capital))
    for row in (*results["portfolios"], *results["hedges"]):
        if "standard_deviation" in row:
            continue
        errors, sd = row["standard_errors"], row["variance"] ** 0.5
        row["standard_deviation"] = sd
        errors["standard_deviation"] = errors["variance"] / (2 * sd) if sd else 0.0
        if row.get("calibrated_on"):  # a calibrated ratio with no error at all is at its bound
            moves = row["variance"] > 0
            row["at_bound"] = [name for name, se in errors["ratios"].items() if moves and not se]
    for hedge in results["hedges"]:
        hedge.setdefault("liabilities", [hedge["liability"]])
    if "notices" not in results:
        texts = results.get("warnings", [])
        results["notices"] = [asdict(notice_from_text(text)) for text in texts]
    return results
