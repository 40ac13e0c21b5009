"""An experience study in words."""

from nhedge.experience.results import Band, Experience
from nhedge.formatting import percent

BREAKDOWN_WORDS = {
    "age": "Age",
    "year": "Year",
    "duration": "Years in force",
    "size": "Size of policy",
}


def finding(study: Experience) -> str:
    """What the deaths showed, and what a run will make of it."""
    ratio, low, high = (getattr(study, f"by_{study.weight}{end}") for end in ("", "_low", "_high"))
    blended = f"Blended with a prior of {100 * study.prior:g}%, that" if study.prior else "That"
    factors = f"a factor of {study.factor:.3f}"
    if len(study.factor_by_generator) > 1:
        each = (f"{factor:.3f} under {name}" for name, factor in study.factor_by_generator.items())
        factors = f"a factor of {', '.join(each)},"
    return (
        f"Deaths in {study.population} were {percent(ratio)} of those expected, by {study.weight} "
        f"(95% interval {percent(low)} to {percent(high)}). {blended} gives {factors} and a level "
        f"risk of at least {percent(study.level_risk)}."
    )


def period(study: Experience) -> str:
    """Its first and last days, and the years left out."""
    without = f", without {', '.join(map(str, study.excluded_years))}"
    return f"{study.start} to {study.end}{without if study.excluded_years else ''}"


def band_name(band: Band) -> str:
    """As 65-69, 2019 or 20+; or for sizes, as "500 to 900", which stops short of 900."""
    if band.start is None:
        return "unknown"
    if band.by == "size":
        start = f"{band.start:,.15g}"
        return f"{start}+" if band.end is None else f"{start} to {band.end:,.15g}"
    if band.end is None:
        return f"{band.start}+"
    return f"{band.start}-{band.end - 1}" if band.end > band.start + 1 else str(band.start)
