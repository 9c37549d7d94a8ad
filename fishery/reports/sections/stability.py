"""The annex's tables of equilibria and bifurcations."""

import re
from collections.abc import Iterator

from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from fishery.reports import words
from fishery.reports.document import Block, Cell, Paragraph, Table
from fishery.reports.rounding import RAISED, SPACE, number, optional
from models_core import Result
from models_core.definition.result import Equilibrium
from models_core.definition.sections import TippingPoint


def equilibria(result: Result) -> Iterator[Block]:
    points, states = result.equilibria, list(result.model.states)
    if not points:
        yield Paragraph(_("No equilibrium without negative levels was found."))
        return
    rows: list[list[Cell]] = [
        [f"P{index}", *(number(point.state[state], 5) for state in states), _kind(point), _eigenvalues(point)]
        for index, point in enumerate(points, start=1)
    ]
    stable = [index for index, point in enumerate(points) if point.stability == "stable"]
    yield Table(
        _("Equilibria"), [_("Point"), *states, _("Stability and type"), _("Eigenvalues")], rows, strong=stable
    )
    names = list(dict.fromkeys(condition.name for point in points for condition in point.routh_hurwitz))
    rows = []
    for index, point in enumerate(points, start=1):
        values = {condition.name: condition.value for condition in point.routh_hurwitz}
        met = None if not values else _("Yes") if all(c.holds for c in point.routh_hurwitz) else _("No")
        rows.append([f"P{index}", *(optional(values.get(name), 4) for name in names), met])
    if names:
        template = _(
            "With the characteristic polynomial written {polynomial}, a point is stable when all of these "
            "are above zero."
        )
        note = words.fill(template, polynomial=_subscripts(_polynomial(len(states))))
        header = [
            _("Point"),
            *map(_subscripts, names),
            _("All above zero"),
        ]
        yield Table(_("Routh-Hurwitz conditions"), header, rows, note, stable)


def bifurcations(result: Result) -> Iterator[Table]:
    states = list(result.model.states)
    rows: list[list[Cell]] = [
        [
            lever,
            number(point.value, 6),
            _bifurcation(point),
            *(number(point.state[state], 4) for state in states),
            _("Yes") if point.stable else _("No"),
        ]
        for lever, points in (result.tipping_points or {}).items()
        for point in points
    ]
    if rows:
        header = [_("Parameter"), _("Value"), _("Bifurcation"), *states, _("Changes a long-run outcome")]
        yield Table(_("Bifurcations of the equilibria"), header, rows)


def _kind(point: Equilibrium) -> str:
    stability = {"stable": _("Stable"), "unstable": _("Unstable"), "non-hyperbolic": _("Non-hyperbolic")}
    types = {
        "node": _("node"),
        "focus": _("focus"),
        "saddle": _("saddle"),
        "saddle-focus": _("saddle-focus"),
        "centre": _("centre"),
        "degenerate": _("degenerate"),
    }
    return f"{stability[point.stability]}, {types[point.type]}"


def _eigenvalues(point: Equilibrium) -> str:
    """A conjugate pair is written once."""
    return "; ".join(
        (_("unbounded") if real is None else number(real, 4).text)
        + (f"{SPACE}±{SPACE}{number(imaginary, 4)}i" if imaginary else "")
        for real, imaginary in point.eigenvalues
        if imaginary >= 0
    )


def _subscripts(text: str) -> str:
    """The coefficient a₁ must not pass for a parameter called a1."""
    return re.sub(r"(?<=\ba)\d", lambda digit: chr(ord("₀") + int(digit[0])), text)


def _polynomial(degree: int) -> str:
    powers = ["λ" + str(n).translate(RAISED) * (n > 1) if n else "" for n in range(degree, -1, -1)]
    return " + ".join("·".join(filter(None, [f"a{i}" if i else "", power])) for i, power in enumerate(powers))


def _bifurcation(point: TippingPoint) -> str:
    parts = [
        {"transcritical": _("Transcritical"), "fold": pgettext("bifurcation", "Fold"), "hopf": "Hopf"}[
            point.kind
        ]
    ]
    if point.onset:
        parts.append(_("soft onset") if point.onset == "soft" else _("hard onset"))
    if point.period:
        parts.append(words.fill(_("period {period}"), period=number(point.period)))
    return ", ".join(parts)
