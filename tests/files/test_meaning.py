"""What the words over a column say, wherever they stand."""

import pytest

from nhedge.files.contents import File
from nhedge.files.meaning import meaning_in, meaning_of
from nhedge.files.readers import read_table


def said(meaning, aspect):
    found = getattr(meaning, aspect)
    return found and found.value


@pytest.mark.parametrize(
    ("words", "aspect", "value"),
    [
        *(
            (words, "multiple", 1000)
            for words in (
                *("In thousands", "£000", "£'000s", "(000s)", "$k", "in 1,000s", "x 1000"),
                *("TEUR", "in Tausend Euro", "EUR 000", "$1,000s"),
            )
        ),
        *((words, "multiple", 10**6) for words in ("£m", "USD millions", "Mio. EUR", "€ mn")),
        ("Year 2000", "multiple", None),
        ("Pensions over £10,000", "multiple", None),
        ("The £5 million scheme", "multiple", None),
        ("Monthly", "payments_a_year", 12),
        ("Pensions per week", "payments_a_year", 52),
        ("In months", "steps_a_year", 12),
        ("Rate (%)", "lives_per", 100),
        ("Deaths per 100,000", "lives_per", 100_000),
        ("1000 qx", "lives_per", 1000),
        ("Improvement [1.5%]", "lives_per", None),
        ("Aggregat (Zuschlag 34%)", "lives_per", None),
        ("Deaths (£)", "is_money", True),
        ("By amounts", "is_money", True),
        ("By lives", "is_money", False),
        ("Initial exposed to risk", "is_initial", True),
        ("Females", "sex", "female"),
        ("Males and females", "sex", None),
    ],
)
def test_words_mean_the_same_in_a_heading_and_above_it(words, aspect, value):
    assert said(meaning_in(words), aspect) == value
    assert said(meaning_in("x", "", words), aspect) == value


@pytest.mark.parametrize(
    ("title", "aspect"),
    [
        ("Monthly report on annuities", "payments_a_year"),
        ("Extract at month end", "steps_a_year"),
        ("Initial draft", "is_initial"),
        ("A sample of 1,000 policies", "multiple"),
        ("Annuities with 3% escalation", "lives_per"),
    ],
)
def test_a_title_may_mention_a_unit_without_stating_one(title, aspect):
    assert said(meaning_in("x", title), aspect) is None


@pytest.mark.parametrize(
    ("above", "expected"),
    [
        (",,Monthly", [None, None, 12]),
        (",Monthly,Annual", [None, 12, 1]),
        ("Monthly pensions,at 31 December", [12, 12, 12]),
        (",,All are monthly amounts", [12, 12, 12]),
        ("Monthly pensions\n,,Annual", [12, 12, 1]),
    ],
)
def test_which_columns_the_words_stand_over(above, expected):
    file = File("f", f"{above}\na,b,c\n1,2,3".encode())
    table = read_table(file, lambda cells: "a" in cells, "a")
    assert [said(meaning_of(table, c), "payments_a_year") for c in range(3)] == expected
