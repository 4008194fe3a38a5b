import pytest

from nytka.model.categories import guess_category


@pytest.mark.parametrize(
    ("class_name", "category"),
    [
        ("Passenger-fast", "passenger"),
        ("пасажирський", "passenger"),
        ("Приміський", "suburban"),
        ("вантажний", "freight"),
        ("heavy freight", None),
    ],
)
def test_a_category_is_guessed_from_the_beginning_of_a_name(class_name, category):
    assert guess_category(class_name) == category
