from fractions import Fraction
from itertools import pairwise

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


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("(a = 3) + (a <> 3) * 10 + (a < 4) * 100 + (a >= 4) * 1000 + (a ≤ 3) * 10000", 10101),
        ("1 / 3 * 3 = 1", 1),
        ("if(a > 2, 10, 1 / 0)", 10),
        ("or(a, 1 / 0) + and(0, 1 / 0) + not(a)", 1),
        ("=SI(Y(a > 2; NO(a > 5)); 7; 8)", 7),
        ("min(9, a, 4) + max(a)", 6),
        ("abs(-a) + ceil(-1.5) + floor(-1.5) + ceil(a / 2)", 2),
        ("sqrt(a ^ 2 + 4 ^ 2) + sqrt(1 / 9)", Fraction(16, 3)),
        ("round(2.345, 2) + round(-0.5, 0)", Fraction("1.35")),
        ("round(1245, -1) - round(-15, -1)", 1270),
        ("block(25, 10, 20) + block(15, 10, 20) + block(5, 10, 20)", 15),
        ("1" + "+1" * 499, 500),
    ],
    ids=lambda value: str(value)[:20],
)
def test_conditions_and_functions(text, expected):
    assert parse(text).evaluate(VALUES.__getitem__) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 < a < 5", "at character 7, «<»: compare two values at a time"),
        ("min(a, 0,5)", "at character 9, «,»: write decimals with a point"),
        ("max(a; 0,5)", "write decimals with a point"),
        ("if(a, 1)", "at character 8, «)»: «,» is missing"),
        ("a * sum(1, 2)", "at character 5, «sum»: there is no such function"),
        ("highest(a + 1, 3)", "at character 11, «+»: «,» is missing"),
        ("mean(a, 37)", "from 1 to 36"),
        ("sqrt(-a)", "square root of a negative"),
        ("round(a, 0.5)", "whole number of places"),
    ],
)
def test_a_function_that_is_misused_is_refused(text, message):
    with pytest.raises(Refused) as caught:
        parse(text).evaluate(VALUES.__getitem__)
    assert message in repr(caught.value.messages[0])


def test_a_stored_formula_may_still_have_a_name_that_is_now_a_function():
    assert parse("floor * mean[BT]").names == [Name("floor"), Name("mean", "BT")]


@given(st.decimals(0, 10**6, places=3), st.lists(st.integers(1, 10**6), min_size=1, max_size=5, unique=True))
def test_blocks_share_out_the_whole_of_a_quantity(quantity, limits):
    edges = [0, *sorted(limits)]
    blocks = [f"block(a, {low}, {high})" for low, high in pairwise(edges)]
    formula = " + ".join([*blocks, f"max(0, a - {edges[-1]})"])
    assert parse(formula).evaluate(lambda name: quantity) == quantity
