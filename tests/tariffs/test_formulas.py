from fractions import Fraction

import pytest
from hypothesis import given, strategies as st

from core.values.messages import Refused
from tariffs.formulas import Name, parse

VALUES = {Name("a"): Fraction(3), Name("b", "Baja Tensión"): Fraction(1, 3)}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("0.1 + 0.2", Fraction(3, 10)),
        ("10 - 4 - 3", 3),
        ("12 / 2 / 3 * 2", 4),
        ("-a ^ 2 + 2 ^ -1", Fraction(-17, 2)),
        ("a × b[Baja Tensión] − 1", 0),
        ("max(0, min(a; 2) - 5) * --a", 0),
    ],
)
def test_arithmetic_is_exact_and_in_the_usual_order(text, expected):
    assert parse(text).evaluate(VALUES.__getitem__) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a + * 2", "at character 5, «*»: a number or a name is missing."),
        ("(a + 2", "at the formula's end: «)» is missing."),
        ("1,5 * a", "at character 2, «,»: an operator is missing"),
        ("__import__('os')", "at character 1, «_»"),
        ("a.real", "at character 2, «.»"),
        ("9 ^ 9 ^ 9", "at character 7, «^»"),
        ("a ^ 13", "a power must be a whole number up to 12"),
        ("a ^ a", "a power must be"),
        ("(" * 30 + "1" + ")" * 30, "nested more than 20 deep"),
        ("1" + " + 1" * 300, "longer than 1000 characters"),
        ("", "at the formula's end"),
        ("1 / (a - 3)", "divides by zero"),
        ("((((a ^ 12) ^ 12) ^ 12) ^ 12) ^ 12", "grow too large"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_formula_is_refused_with_its_place_and_cause(text, message):
    with pytest.raises(Refused) as caught:
        parse(text).evaluate(VALUES.__getitem__)
    assert message in repr(caught.value.messages[0])


def combine(parts):
    operations = {"+": lambda x, y: x + y, "-": lambda x, y: x - y, "*": lambda x, y: x * y}
    return st.tuples(parts, st.sampled_from(sorted(operations)), parts).map(
        lambda t: (f"({t[0][0]} {t[1]} {t[2][0]})", operations[t[1]](t[0][1], t[2][1]))
    )


@given(st.recursive(st.decimals(0, 1000, places=3).map(lambda d: (f"{d:f}", Fraction(d))), combine, max_leaves=12))
def test_a_written_tree_has_the_value_of_the_tree(written):
    assert parse(written[0]).evaluate(VALUES.__getitem__) == written[1]


@given(st.text(alphabet="a1.+-*/^(), minx[]", max_size=25))
def test_any_text_has_a_value_or_is_refused(text):
    try:
        outcome = parse(text).evaluate(lambda name: Fraction(2))
    except Refused as refusal:
        outcome = refusal
    assert isinstance(outcome, Fraction | Refused)


def test_pow_takes_roots_and_refuses_what_has_no_bound():
    assert parse("pow(1.44; 1 / 2)").evaluate(None) == Fraction("1.2")
    for text in ("pow(0 - 1, 0.5)", "pow(10, 999999)"):
        with pytest.raises(Refused):
            parse(text).evaluate(None)
