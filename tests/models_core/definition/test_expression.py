import math
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from models_core import Model
from models_core.definition.expression import FormulaError, evaluate, parse
from models_core.definition.formula_checks import read_formula
from models_core.definition.tokens import FUNCTIONS, is_name
from models_core.dynamics.symbolic import kernel_source

KNOWN = ["x", "y", "r", "Kmax", "μ"]
quickly = settings(derandomize=True, max_examples=150, deadline=None, database=None)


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
        ("exp*exp(0)", 7),
        ("cos(pi) +\u00a0x\n", 2),
        ("sqrt((x - 2.9)*(3.1 - x))", 0.1),
    ],
)
def test_arithmetic_reads_as_in_a_paper(text, value):
    values = {"x": 3, "lambda": 5, "E": 2, "exp": 7}
    assert evaluate(read_formula(text, values), values) == pytest.approx(value)


def test_pi_is_the_constant_only_if_nothing_else_has_its_name():
    states = {"x": {"rate": "pi*x", "initial": 1}}
    assert Model(states=states).evaluate("pi*x", {"x": 1}) == math.pi
    assert Model(states=states, parameters={"pi": {"value": 2}}).evaluate("pi*x", {"x": 1, "pi": 2}) == 2


@pytest.mark.parametrize(
    ("text", "position", "suggestion"),
    [
        ("", 1, "Write a formula"),
        ("x +", 4, "after “+”"),
        ("x*/r", 3, "before “/”"),
        ("2x", 2, "2*x"),
        ("x y", 3, "x*y"),
        ("(x)(y)", 4, ")*("),
        ("r(1 - x)", 1, "r*(…)"),
        ("1 + rx", 5, "“r*x”"),
        ("x/kmax", 3, "“Kmax”"),
        ("\u00b5*x", 1, "“μ”"),
        ("h*x", 1, "Declare it"),
        ("r*((x + 1)", 3, "never closed"),
        ("x + 1)", 6, "closes nothing"),
        ("0,5*x", 2, "0.5"),
        ("min(x,0,5)", 8, "0.5"),
        ("1 000", 3, "thousands"),
        ("x²", 2, "“^2”"),
        ("x⁻¹", 2, "“^-1”"),
        ("x − 1", 3, "“-”"),
        ("r·x", 2, "“*”"),
        ("min(x; 1)", 6, "“,”"),
        ("min(x)", 6, "two values"),
        ("sen(x)", 1, "“sin”"),
        ("LOG10(x)", 1, "ln(x)/ln(10)"),
        ("exp x", 5, "exp(x)"),
        ("e^x", 1, "exp(…)"),
        ("x*sin(t)", 7, "schedule"),
        ("dx/dt = x", 7, "right-hand side"),
        ("x < 1", 3, "min or max"),
        ("x\u200b", 2, "U+200B"),
        ("x.real", 2, "cannot be used"),
        ("__import__('os')", 1, "not a function"),
        ("9^9^9^9", 4, "exponent"),
        ("x^1e9", 2, "exponent"),
        ("(x^20)^20", 7, "exponent"),
        ("(9*x)^(y - y + 1e9)", 6, "exponent"),
        ("1e999", 1, "1e100"),
        ("0e99999999", 1, "1e100"),
        ("1" * 41, 1, "figures"),
        ("x*1e100*1e100*1e100*1e100", 20, "too large"),
        ("exp(1000)", 1, "too large"),
        ("1/0", 2, "divides by zero"),
        ("r/(x - x)", 2, "divides by zero"),
        ("(-8)^0.5", 5, "no real value"),
        ("ln(0)", 1, "no real value"),
        pytest.param("(x+r)*" * 20 + "1", 54, "summands", id="products"),
        pytest.param("x+" * 100 + "x", 72, "chained", id="chain"),
        pytest.param("(" * 99 + "x", 31, "nested", id="brackets"),
        pytest.param("x+" * 10**6, 401, "too long", id="length"),
    ],
)
def test_a_mistake_is_pointed_at_with_a_suggestion(text, position, suggestion):
    with pytest.raises(FormulaError) as raised:
        read_formula(text, KNOWN)
    assert raised.value.position == position
    assert suggestion in raised.value.message.en
    assert raised.value.message.es.startswith(f"En el carácter {position}: ")
    assert raised.value.reason.es != raised.value.reason.en


def test_conditions_join_comparisons():
    condition = parse("x > 1 and x + 1 <= 4", condition=True)
    assert evaluate(condition, {"x": [1, 3, 4]}).tolist() == [False, True, False]


PIECES = [*"xy019e.+-*/^(), _'[²−<\0\ud800", "min(", "ln(", "pi", " and ", "1e99", "**"]


@pytest.mark.slow
@quickly
@given(st.text(max_size=20) | st.lists(st.sampled_from(PIECES), max_size=20).map("".join), st.booleans())
def test_any_text_is_a_tree_or_a_mistake_within_it(text, condition):
    try:
        tree = read_formula(text, KNOWN, condition=condition)
    except FormulaError as error:
        assert 1 <= error.position <= len(text) + 1
        assert error.message.es.encode()
    else:
        assert evaluate(tree, dict.fromkeys(KNOWN, 0.5)).shape == ()


def formulas(leaves, functions=FUNCTIONS):
    def grown(parts):
        joined = st.builds("({}{}{})".format, parts, st.sampled_from("+-*/^"), parts)
        called = st.builds(
            lambda name, *values: f"{name}({', '.join(values[: FUNCTIONS[name]])})",
            st.sampled_from(list(functions)),
            parts,
            parts,
        )
        return joined | called | parts.map("-{}".format)

    return st.recursive(st.sampled_from(leaves), grown, max_leaves=6)


@quickly
@given(formulas(["x", "y", "2.0", "0.5", "0.0"], ["exp", "sqrt", "sin", "tanh"]))
def test_a_formula_means_what_it_means_in_python(text):
    values = {"x": 0.7, "y": 1.3}
    try:
        expected = float(eval(text.replace("^", "**"), vars(math) | values))
    except (ArithmeticError, ValueError, TypeError):
        return
    assert evaluate(parse(text), values) == pytest.approx(expected)


NAMES = st.sampled_from(["E", "S", "I", "gamma", "lambda", "math", "out", "p0", "x1", "exp", "años"])
NAMES |= st.text(st.characters(categories=["Lu", "Ll", "Lo"]), min_size=1, max_size=6).filter(is_name)


@settings(quickly, max_examples=12)
@given(
    st.lists(NAMES, min_size=3, max_size=3, unique=True),
    formulas(["{0}", "{1}", "{2}", "0.50"]),
)
def test_generated_source_is_the_same_whatever_the_names(names, template):
    def source(names):
        state, *parameters = names
        model = Model(
            name="'); import os #",
            states={state: {"rate": f"{template} - {{0}}*{{1}}".format(*names), "initial": 0.5}},
            parameters={name: {"value": 0.7, "label": "\nimport os"} for name in parameters},
        )
        return kernel_source(model, parameters, None)

    try:
        plain = source(["first", "second", "third"])
    except ValueError as error:
        assert "At character" in str(error)
        return
    assert source(names) == plain
    assert not re.search(r"first|second|third|import os|0\.50\b", plain)
