"""Sentences, formulas and tables that several analyses share."""

from collections.abc import Iterator, Mapping, Sequence

from django.utils.translation import gettext as _

from fishery.reports import words
from fishery.reports.document import Block, Cell, Equations, Figure, Paragraph, Table
from fishery.reports.formulas import Box, layout
from fishery.reports.rounding import SPACE, given, number
from fishery.reports.sections.stability import complex_numbers
from models_core import Model
from models_core.definition import FormulaError, Name, parse
from models_core.workbench import Finding, Orbit

MOST_ROWS = 60


def figure(title: str, caption: str, svg: str) -> Figure:
    return Figure(title, caption, f"{title}. {caption}", svg)


def point(state: Mapping[str, float]) -> str:
    return words.all_of(f"{name}{SPACE}={SPACE}{given(value)}" for name, value in state.items())


def held(state: Mapping[str, float]) -> str:
    return words.fill(_("Held: {values}."), values=point(state)) if state else ""


def axes(finding: Finding) -> list[str]:
    return finding.options.get("axes") or list(finding.model.states)[:2]


def symbol(name: str) -> Box:
    return layout(Name(name))


def row(*parts: Box | str) -> Box:
    return Box("mrow", parts=tuple(Box("mo", part) if isinstance(part, str) else part for part in parts))


def ratio(top: Box, bottom: Box, mark: str = "d") -> Box:
    return Box("mfrac", parts=(row(Box("mi", mark), top), row(Box("mi", mark), bottom)))


def formulas(lines: Sequence[tuple[Box, str, str]]) -> Iterator[Block]:
    """Each is its left side, typeset and as text, then its formula. One too long to typeset stays text."""
    typeset, plain = [], []
    for left, name, text in lines:
        try:
            right = layout(parse(text), {"pi": Box("mi", "π")})
            typeset.append(row(left, "=", *(right.parts if right.tag == "mrow" else [right])))
        except FormulaError:
            plain.append(Paragraph(f"{name} = {text}"))
    yield from [Equations(typeset)] if typeset else []
    yield from plain


def stability(orbit: Orbit) -> str:
    names = {"stable": _("Stable"), "unstable": _("Unstable"), "non-hyperbolic": _("Non-hyperbolic")}
    return names[orbit.stability] if orbit.stability else _("No derivative there")


def points_table(model: Model, title: str, named: Sequence[tuple[str, Orbit]]) -> Table:
    """A cycle has a row for each of its points, while they fit."""
    cycles = any(len(orbit.points) > 1 for _name, orbit in named)
    whole = sum(len(orbit.points) for _name, orbit in named) <= MOST_ROWS
    kept = sorted(sorted(range(len(named)), key=lambda k: named[k][1].stability != "stable")[:MOST_ROWS])
    rows: list[list[Cell]] = []
    strong = []
    for name, orbit in (named[k] for k in kept):
        for k, state in enumerate(orbit.points if whole else orbit.points[:1]):
            period = given(len(orbit.points)) if cycles and not k else ""
            verdict = ["", ""] if k else [stability(orbit), complex_numbers(orbit.eigenvalues)]
            strong += [len(rows)] if orbit.stability == "stable" else []
            rows.append(
                ["" if k else name, period, *(number(value, 6) for value in state.values()), *verdict]
            )
    roots = _("Multipliers") if model.is_discrete else _("Eigenvalues")
    header = [_("Orbit") if cycles else _("Point"), _("Period"), *model.states, _("Stability"), roots]
    template = _("One point is shown for each of {count} of the {total} orbits. The data file has them all.")
    note = "" if whole else words.fill(template, count=len(kept), total=len(named))
    return Table(title, header, rows, note, strong).trimmed()
