"""Tables of equilibria, multipliers, Lyapunov exponents and bifurcations."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence

from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from fishery.reports import conditions, words
from fishery.reports.document import Badge, Block, Cell, Paragraph, Table
from fishery.reports.rounding import NBSP, SUPERSCRIPTS, given, number, optional
from fishery.reports.sections.outlook import outcome_name
from models_core import Result
from models_core.definition import Equilibrium, TippingPoint

MAX_LISTED, MAX_STATES_BESIDE_EIGENVALUES = 24, 4


def equilibria(result: Result) -> Iterator[Block]:
    model, states = result.model, list(result.model.states)
    if not result.equilibria:
        yield Paragraph(_without_equilibria(result))
        return
    distances = [sum(abs(point.state[n] - result.initial[n]) for n in states) for point in result.equilibria]
    kept = _listed([point.stability == "stable" for point in result.equilibria], distances)
    points = {f"P{index + 1}": result.equilibria[index] for index in kept}
    stable = [index for index, point in enumerate(points.values()) if point.stability == "stable"]
    roots = _("Multipliers") if model.is_discrete else _("Eigenvalues")
    header = [_("Point"), *states, _("Stability and type"), roots]
    rows: list[list[Cell]] = []
    for name, point in points.items():
        levels = [number(point.state[state], 5) for state in states]
        rows.append([name, *levels, _kind(point), complex_numbers(point.eigenvalues)])
    note = words.sentences(
        _("A point is stable when all its multipliers lie inside the unit circle.")
        if model.is_discrete
        else "",
        _("These are for the levels that hold once the schedule is over.") if result.timeline else "",
        _left_out(len(points), len(result.equilibria)),
    )
    if len(states) <= MAX_STATES_BESIDE_EIGENVALUES:
        yield Table(_("Equilibria"), header, rows, note, stable)
    else:
        yield Table(_("Equilibria"), header[:-1], [row[:-1] for row in rows], note, stable)
        yield Table(roots, [header[0], roots], [[row[0], row[-1]] for row in rows], strong=stable)
    yield from _routh_hurwitz(points, stable)


def _listed(stable: Sequence[bool], distances: Sequence[float] = ()) -> list[int]:
    """The indices of every stable point, and of as many of the nearest others as fill a page."""
    ranked = sorted(range(len(stable)), key=lambda i: (not stable[i], distances[i] if distances else 0))
    return sorted(ranked[: max(MAX_LISTED, sum(stable))])


def _left_out(count: int, total: int) -> str:
    template = _("These are {count} of the {total} found. Those left out involve no stable equilibrium.")
    return words.fill(template, count=count, total=total) if count < total else ""


def _routh_hurwitz(points: Mapping[str, Equilibrium], stable: Sequence[int]) -> Iterator[Table]:
    names = list(dict.fromkeys(one.name for point in points.values() for one in point.routh_hurwitz))
    if not names:
        return
    rows: list[list[Cell]] = []
    for title, point in points.items():
        values = {condition.name: condition.value for condition in point.routh_hurwitz}
        met = None if not values else _("Yes") if all(c.holds for c in point.routh_hurwitz) else _("No")
        rows.append([title, *(optional(values.get(name), 4) for name in names), met])
    template = _(
        "With the characteristic polynomial written {polynomial}, a point is stable when all of these "
        "are above zero."
    )
    degree = max(len(point.state) for point in points.values())
    note = words.fill(template, polynomial=_subscripts(_polynomial(degree)))
    if any(name.startswith("H") for name in names):
        note = words.sentences(note, _("Each H is the Hurwitz determinant of that order."))
    header = [_("Point"), *map(_subscripts, names), _("All above zero")]
    yield Table(_("Routh-Hurwitz conditions"), header, rows, note, stable)


def multipliers(result: Result) -> Iterator[Table]:
    """The multipliers of the outcomes that repeat, under a repeating schedule or in discrete time."""
    found = [*result.attractors]
    found += [result.outcome] if result.outcome and not any(one.reached for one in found) else []
    rows: list[list[Cell]] = [
        [
            outcome_name(index, one),
            Badge.outcome(result.model, one.region, one.behaviour),
            given(one.period, 4) if one.period else None,
            complex_numbers(one.multipliers),
            number(max(math.hypot(*value) for value in one.multipliers), 4),
        ]
        for index, one in enumerate(found)
        if one.multipliers and (one.period or conditions.period(result))
    ]
    if rows:
        period = words.with_time_unit(result.model, _("Period"))
        header = [_("Outcome"), _("Kind"), period, _("Multipliers"), _("Largest modulus")]
        note = _(
            "The factors by which a small departure changes in one period. The outcome is stable when all "
            "lie inside the unit circle, that is, when the largest modulus is under 1."
        )
        yield Table(_("Multipliers of the period map"), header, rows, note).trimmed()


def exponents(result: Result) -> Iterator[Table]:
    if not result.lyapunov:
        return
    rows: list[list[Cell]] = [
        [_subscripts(f"λ{index}"), "−∞" if value is None else number(value)]
        for index, value in enumerate(result.lyapunov, start=1)
    ]
    note = _(
        "The mean rates at which nearby courses part, if above zero, or draw together, if below. They are "
        "averages over a finite time, so a value close to zero may be zero."
    )
    yield Table(_("Lyapunov exponents"), [_("Exponent"), _("Value")], rows, note)


def _without_equilibria(result: Result) -> str:
    if conditions.period(result):
        return _(
            "Under a repeating schedule there are no equilibria: the long run is judged from one period to "
            "the next."
        )
    if result.model.is_real:
        return _("No equilibrium was found.")
    return _("No equilibrium without negative levels was found.")


def bifurcations(result: Result) -> Iterator[Table]:
    states = list(result.model.states)
    found = [(lever, point) for lever, points in (result.tipping_points or {}).items() for point in points]
    rows: list[list[Cell]] = [
        [
            lever,
            number(point.value, 6),
            _bifurcation_name(point),
            *(number(point.state[state], 4) for state in states),
            _("Yes") if point.stable else _("No"),
        ]
        for lever, point in (found[index] for index in _listed([point.stable for _lever, point in found]))
    ]
    if rows:
        header = [_("Parameter"), _("Value"), _("Bifurcation"), *states, _("Changes a long-run outcome")]
        title = (
            _("Bifurcations, with the mean levels there")
            if conditions.period(result)
            else _("Bifurcations of the equilibria")
        )
        yield Table(title, header, rows, _left_out(len(rows), len(found)))


def stability_name(code: str) -> str:
    return {"stable": _("Stable"), "unstable": _("Unstable"), "non-hyperbolic": _("Non-hyperbolic")}[code]


def _kind(point: Equilibrium) -> str:
    types = {
        "node": _("node"),
        "focus": _("focus"),
        "saddle": _("saddle"),
        "saddle-focus": _("saddle-focus"),
        "centre": _("centre"),
        "degenerate": _("degenerate"),
    }
    return f"{stability_name(point.stability)}, {types[point.type]}"


def complex_numbers(values: Iterable[tuple[float | None, float]]) -> str:
    """Eigenvalues or multipliers as text, with a conjugate pair written once."""
    return "; ".join(
        (_("unbounded") if real is None else number(real, 4).text)
        + (f"{NBSP}±{NBSP}{number(imaginary, 4)}i" if imaginary else "")
        for real, imaginary in values
        if imaginary >= 0
    )


def _subscripts(text: str) -> str:
    """The text with its indices lowered, so that the coefficient a₁ is not taken for a parameter a1."""
    return re.sub(r"(?<=\b[aλ])\d", lambda digit: chr(ord("₀") + int(digit[0])), text)


def _polynomial(degree: int) -> str:
    powers = ["λ" + str(n).translate(SUPERSCRIPTS) * (n > 1) if n else "" for n in range(degree, -1, -1)]
    return " + ".join("·".join(filter(None, [f"a{i}" if i else "", power])) for i, power in enumerate(powers))


def _bifurcation_name(point: TippingPoint) -> str:
    names = {
        "transcritical": _("Transcritical"),
        "fold": pgettext("bifurcation", "Fold"),
        "hopf": "Hopf",
        "flip": _("Period doubling"),
        "torus": "Neimark-Sacker",
        "pitchfork": _("Pitchfork"),
        "other": pgettext("bifurcation", "Other"),
    }
    parts = [names[point.kind]]
    if point.onset:
        parts.append(_("soft onset") if point.onset == "soft" else _("hard onset"))
    if point.period:
        parts.append(words.fill(_("period {period}"), period=number(point.period)))
    return ", ".join(parts)
