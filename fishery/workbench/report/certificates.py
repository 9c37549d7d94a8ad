"""The check of a Lyapunov or a Dulac function."""

from collections.abc import Iterator, Mapping

from django.utils.translation import gettext as _

from fishery.reports import words
from fishery.reports.document import Block, Cell, Figure, Heading, Paragraph, Table
from fishery.reports.formulas import Box, call, derivative, row, symbol
from fishery.reports.rounding import given, optional
from fishery.workbench.figures import surfaces
from fishery.workbench.report import common
from models_core.workbench import Certificate, Claim


def certificate(finding: Certificate) -> Iterator[Block]:
    model, centre = finding.model, finding.equilibrium
    yield Heading(_verdict(finding.verdict))
    yield Paragraph(_conclusion(finding))
    region = words.fill(_("Region: {ranges}."), ranges=_ranges(finding, finding.region))
    equilibrium = words.fill(_("Equilibrium: {point}."), point=common.coordinates(centre)) if centre else ""
    values = _("The parameters have the values used.") if finding.parameters else ""
    yield Paragraph(words.sentences(region, equilibrium, values))
    if not centre:
        letter, label, left = "B", "div(B·f)", call(Box("mi", "div"), row(symbol("B"), "·", symbol("f")))
    elif model.is_discrete:
        letter, label, left = "V", "ΔV", row(Box("mi", "Δ"), symbol("V"))
    else:
        letter, label, left = "V", "dV/dt", derivative(symbol("V"), Box("mi", "t"))
    yield from common.formulas([(symbol(letter), letter, finding.function), (left, label, finding.derived)])
    rows: list[list[Cell]] = [
        [_condition(claim, label), _verdict(claim.verdict), _evidence(claim)] for claim in finding.claims
    ]
    note = ""
    if any(claim.verdict == "sampled" for claim in finding.claims):
        template = _("Sampled at {count} points, in {ranges}. A condition may fail between them or beyond.")
        note = words.fill(template, count=given(finding.samples), ranges=_ranges(finding, finding.sampled, 3))
    yield Table(_("Conditions"), [_("Condition"), _("Result"), _("Evidence")], rows, note)
    yield from _figures(finding, label)


def _figures(finding: Certificate, label: str) -> Iterator[Figure]:
    model, centre, levels, slopes = finding.model, finding.equilibrium, finding.levels, finding.slopes
    failing = {claim.condition: [one.state for one in claim.counterexamples] for claim in finding.claims}
    if levels and not surfaces.is_blank(levels):
        caption = words.sentences(_("V less its value at the equilibrium."), common.held_note(levels.held))
        marked = failing["defined"] + failing.get("positive", [])
        yield Figure.of(_("The function V"), caption, surfaces.levels(model, levels, "V", centre, marked))
    if not surfaces.is_blank(slopes):
        caption = words.sentences(
            _("An illustration, which is no part of a proof."), common.held_note(slopes.held)
        )
        marked = failing["defined"] + failing.get("non-increasing", []) + failing.get("one-sign", [])
        title = words.fill(_("Sign of {formula}"), formula=label)
        yield Figure.of(title, caption, surfaces.signs(model, slopes, label, centre, marked))


def _verdict(code: str) -> str:
    return {"proved": _("Proved"), "sampled": _("Only sampled, not proved"), "refuted": _("Refuted")}[code]


def _conclusion(finding: Certificate) -> str:
    if finding.verdict == "sampled":
        return _(
            "No counterexample was found, but neither was a proof, so nothing follows for certain. A "
            "smaller, bounded region may allow one."
        )
    if not finding.equilibrium:
        if finding.verdict == "proved":
            return _("B is a Dulac function: no closed orbit lies wholly in the region.")
        return _("B is not a Dulac function on this region. That does not show that there is a cycle.")
    if finding.verdict == "refuted":
        return _(
            "V is not a Lyapunov function on this region. That does not show that the equilibrium is "
            "unstable: try a smaller region or another function."
        )
    if finding.claims[-1].verdict == "proved":
        return _(
            "V is a strict Lyapunov function on the region, so the equilibrium is asymptotically stable."
        )
    return _(
        "V is a Lyapunov function on the region, so the equilibrium is stable. It was not shown to be "
        "strict, so this alone does not say that solutions approach the equilibrium."
    )


def _condition(claim: Claim, label: str) -> str:
    template = {
        "defined": _("The function and the rates have a value everywhere"),
        "positive": _("V is lowest at the equilibrium, and only there"),
        "non-increasing": _("{formula} is nowhere above zero"),
        "decreasing": _("Strict (optional): {formula} is below zero except at the equilibrium"),
        "one-sign": _("{formula} keeps one sign, and is zero on no area"),
    }[claim.condition]
    return words.fill(template, formula=label)


def _evidence(claim: Claim) -> str:
    if claim.verdict == "sampled":
        return _("It holds at every point tried.")
    if claim.verdict == "proved":
        methods = {
            "signs": _("the signs of the terms"),
            "factoring": _("factoring"),
            "quadratic-form": _("a definite or semidefinite quadratic form"),
            "roots": _("counting real roots"),
            "monotonic": _("the sign of a derivative"),
            "convexity": _("convexity near the equilibrium"),
            "intervals": _("interval arithmetic"),
        }
        used = words.all_of(methods[method] for method in claim.methods)
        template = _("By {methods}.") if used else _("Nothing in them can lack a value.")
        return words.fill(template, methods=used)
    if claim.condition == "one-sign" and len(claim.counterexamples) == 1:
        return _("It is zero all over the region.")
    texts = []
    for example in claim.counterexamples:
        template = _("No value at {point}.") if example.value is None else _("It is {value} at {point}.")
        point = common.coordinates(example.state)
        texts.append(words.fill(template, value=optional(example.value), point=point))
    return words.sentences(*texts)


def _ranges(
    finding: Certificate, ends: Mapping[str, tuple[float | None, float | None]], digits: int = 10
) -> str:
    """A region as inequalities. A population's zero belongs to it only if the equilibrium lies there."""
    texts = []
    for name, (low, high) in ends.items():
        reached = low != 0 or finding.model.is_real or (finding.equilibrium or {}).get(name) == 0
        left = "−∞ <" if low is None else f"{given(low, digits)} {'≤' if reached else '<'}"
        texts.append(f"{left} {name} {'< ∞' if high is None else f'≤ {given(high, digits)}'}")
    return "; ".join(texts)
