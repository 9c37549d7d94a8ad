"""Sentences, formulas and tables that several analyses share."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from django.utils.translation import gettext as _

from fishery.reports import words
from fishery.reports.document import Block, Cell, Equations, Figure, Paragraph, Table
from fishery.reports.formulas import Box, equation, layout, symbol
from fishery.reports.rounding import NBSP, given, number
from fishery.reports.sections.stability import complex_numbers, stability_name
from fishery.workbench.figures.flows import over_time
from models_core import Model
from models_core.definition import FormulaError, parse
from models_core.workbench import Finding, Orbit, SolutionCurve

MAX_ROWS = 60


def coordinates(state: Mapping[str, float]) -> str:
    return words.all_of(f"{name}{NBSP}={NBSP}{given(value)}" for name, value in state.items())


def held_note(state: Mapping[str, float]) -> str:
    return words.fill(_("Held: {values}."), values=coordinates(state)) if state else ""


def time_series(title: str, model: Model, courses: Sequence[SolutionCurve], name: str) -> Figure:
    return Figure.of(title, words.fill(_("{name} over time."), name=name), over_time(model, courses, name))


def drawn_states(finding: Finding) -> list[str]:
    return finding.options.get("axes") or list(finding.model.states)[:2]


def indexed(letter: str, state: str) -> Box:
    """A letter with a state as its subscript."""
    return Box("msub", parts=(Box("mi", letter), symbol(state)))


def formulas(lines: Iterable[tuple[Box, str, str]]) -> Iterator[Block]:
    """Equations from `(left side, the same as text, formula)`. One too long to typeset stays text."""
    typeset, plain = [], []
    for left, name, text in lines:
        try:
            typeset.append(equation(left, layout(parse(text), {"pi": Box("mi", "π")})))
        except FormulaError:
            plain.append(Paragraph(f"{name} = {text}"))
    yield from [Equations(typeset)] if typeset else []
    yield from plain


def points_table(model: Model, title: str, named: Sequence[tuple[str, Orbit]]) -> Table:
    """A table of equilibria or cycles. A cycle has a row for each of its points, while they fit."""
    cycles = any(len(orbit.points) > 1 for _name, orbit in named)
    whole = sum(len(orbit.points) for _name, orbit in named) <= MAX_ROWS
    kept = sorted(sorted(range(len(named)), key=lambda k: named[k][1].stability != "stable")[:MAX_ROWS])
    rows: list[list[Cell]] = []
    strong = []
    for name, orbit in (named[k] for k in kept):
        stability = stability_name(orbit.stability) if orbit.stability else _("No derivative there")
        for k, state in enumerate(orbit.points if whole else orbit.points[:1]):
            period = given(len(orbit.points)) if cycles and not k else ""
            verdict = ["", ""] if k else [stability, complex_numbers(orbit.eigenvalues)]
            strong += [len(rows)] if orbit.stability == "stable" else []
            rows.append(
                ["" if k else name, period, *(number(value, 6) for value in state.values()), *verdict]
            )
    roots = _("Multipliers") if model.is_discrete else _("Eigenvalues")
    header = [_("Orbit") if cycles else _("Point"), _("Period"), *model.states, _("Stability"), roots]
    template = _("One point is shown for each of {count} of the {total} orbits. The data file has them all.")
    note = "" if whole else words.fill(template, count=len(kept), total=len(named))
    return Table(title, header, rows, note, strong).trimmed()
