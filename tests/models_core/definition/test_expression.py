import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from models_core.definition.expression import FormulaError, evaluate, parse


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1 - 2 - 3", -4),
        ("8/4/2", 1),
        ("-x^2", -9),
        ("2^3^2", 512),
        ("2**-1", 0.5),
        ("1.5e1 + .5", 15.5),
        ("lambda*E", 10),
        ("min(x, 1) + max(x, 1) + sqrt(4)", 6),
        ("ln(exp(x))", 3),
        ("1/0", math.inf),
    ],
)
def test_arithmetic_reads_as_in_a_paper(text, value):
    assert evaluate(parse(text), {"x": 3, "lambda": 5, "E": 2}) == pytest.approx(value)


@pytest.mark.parametrize(
    ("text", "position"),
    [("x +", 4), ("2 x", 3), ("(x", 3), ("open(x)", 1), ("x.real", 2), ("x < 1", 3), ("min(x)", 6), ("", 1)],
)
def test_a_mistake_is_pointed_at(text, position):
    with pytest.raises(FormulaError) as raised:
        parse(text)
    assert raised.value.position == position


def test_conditions_join_comparisons():
    condition = parse("x > 1 and x + 1 <= 4", condition=True)
    assert evaluate(condition, {"x": [1, 3, 4]}).tolist() == [False, True, False]


@settings(derandomize=True, max_examples=300, deadline=None, database=None)
@given(st.text("x1e.+-*/^(), min_'[", max_size=30) | st.integers(0, 500).map(lambda n: "(" * n + "x"))
def test_any_text_is_a_tree_or_a_formula_error(text):
    try:
        assert parse(text) is not None
    except FormulaError as error:
        assert 1 <= error.position <= len(text) + 1
