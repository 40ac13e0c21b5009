from nhedge.notices import Notice, Severity, most_pressing
from tests.support import US_MALE, run


def test_notes_stay_off_the_first_screen_and_the_serious_come_first():
    note, plain = Notice("a", "Hedge words", Severity.NOTE), Notice("b", "plain")
    of_hedge = Notice("c", "text").about("hedge", "H")
    serious = Notice("d", "outside its years anyway", Severity.SERIOUS)
    assert most_pressing([note, plain, of_hedge, serious]) == [serious, of_hedge, plain]
    assert of_hedge.text == "Hedge H: text"


def test_results_have_each_warning_as_a_text_and_as_a_notice(tmp_path):
    results = run(tmp_path, populations={"men": US_MALE | {"exclude_years": 1960}}).results
    assert results.warnings == [
        "Population men: exclude_years names 1960, outside its years anyway."
    ]
    assert results.notices == [
        Notice("excluded_years_outside", results.warnings[0], Severity.NOTE, "population", "men")
    ]
