"""The Jacobian matrix, closed-form equilibria, and the test for a Hamiltonian."""

from collections.abc import Iterator, Sequence

from django.utils.translation import gettext as _

from fishery.reports import words
from fishery.reports.document import Block, Figure, Heading, Paragraph
from fishery.reports.formulas import Box, call, derivative, symbol
from fishery.workbench.figures import surfaces
from fishery.workbench.report import common
from models_core.workbench import ClosedForm, Conservation, Finding, Formulas


def closed_forms(finding: Formulas) -> Iterator[Block]:
    model = finding.model
    yield Heading(_("Equilibria in closed form"))
    yield Paragraph(words.sentences(_completeness(finding), _relies_on(finding, finding.given)))
    points = [(f"E{k}", orbit) for k, form in enumerate(finding.equilibria, 1) for orbit in form.points]
    for k, form in enumerate(finding.equilibria, 1):
        yield Paragraph(f"E{k}. {_status(form)}")
        lines = [(Box("mn", "0"), "0", text) for text in form.roots_of]
        yield from common.formulas(lines + [(symbol(name), name, text) for name, text in form.state.items()])
    if points := points + [(_("Numerical"), orbit) for orbit in finding.others]:
        yield common.points_table(model, _("At the values used"), points)
    yield Heading(_("Jacobian matrix"))
    yield Paragraph(
        _("The derivatives of each next value f by each state. Those left out are zero.")
        if model.is_discrete
        else _("The derivatives of each rate f by each state. Those left out are zero.")
    )
    yield from common.formulas(
        (derivative(common.indexed("f", name), symbol(by), "∂"), f"∂f({name})/∂{by}", text)
        for name, entries in zip(model.states, finding.jacobian, strict=True)
        for by, text in zip(model.states, entries, strict=True)
        if text != "0"
    )


def _completeness(finding: Formulas) -> str:
    if finding.complete and not finding.equilibria:
        return _("At the values used there is no equilibrium where the equations have a value.")
    if finding.complete:
        return _(
            "The list is complete: at the values used there is no other equilibrium where the equations have "
            "a value. A numerical search agrees."
        )
    if any(form.status != "unsolved" for form in finding.equilibria):
        text = _("The list may be incomplete: not every equilibrium could be found in closed form.")
    else:
        text = _("No closed form could be found, which does not show that there is none.")
    return words.sentences(text, _("The table adds some that were found numerically.") * bool(finding.others))


def _status(form: ClosedForm) -> str:
    free = words.all_of(form.free)
    status = {
        "verified": _("Verified numerically."),
        "negative": _("At the values used it has a negative level."),
        "absent": _("At the values used it does not exist."),
        "continuum": words.fill(_("A continuum, for any {names}."), names=free),
        "unsolved": words.fill(_("What remains could not be solved for {names}."), names=free),
    }[form.status]
    implicit = form.roots_of and form.status != "unsolved"
    root = _("{name} is a root of this polynomial, for which no short formula was found.")
    return words.sentences(words.fill(root, name=free) if implicit else "", status)


def _relies_on(finding: Finding, names: Sequence[str]) -> str:
    """The sentence that says which parameter values a symbolic result relies on."""
    if len(names) == len(finding.parameters) > 1:
        return _("This holds for the values used, not for the parameters in general.")
    values = words.assignments({name: finding.parameters[name] for name in names})
    return words.fill(_("This relies on {values}."), values=values) if names else ""


def hamiltonian(finding: Conservation) -> Iterator[Block]:
    function = [(symbol("H"), "H", finding.function)] if finding.function else []
    if finding.answer == "yes":
        yield Heading(_("Yes: the system is Hamiltonian"))
        template = _(
            "Proved for the pairs (q, p) = {pairs}: dq/dt = ∂H/∂p and dp/dt = −∂H/∂q, so H never changes."
        )
        text = words.fill(template, pairs=words.all_of(f"({q}, {p})" for q, p in finding.pairs))
        missing = "" if function else _("No formula for H could be found.")
        yield Paragraph(words.sentences(text, _relies_on(finding, finding.given), missing))
    elif finding.witness:
        yield Heading(_("No: the system is not Hamiltonian in these variables"))
        template = _(
            "However the states are paired, no H fits the rates. With the first pairing it fails at {point}."
        )
        if len(finding.model.states) == 2:
            template = _("The divergence would have to be zero everywhere, and at {point} it is not.")
        yield Paragraph(words.fill(template, point=common.coordinates(finding.witness)))
    else:
        yield Heading(_("Unknown: the test could not be decided"))
        yield Paragraph(_("No point was found at which the test fails, but it could not be proved to hold."))
    if finding.answer != "yes" or finding.given:
        yield from common.formulas([(call(Box("mi", "div"), symbol("f")), "div(f)", finding.divergence)])
    if finding.factor:
        text = _(
            "Multiplied by the factor M, the rates do pass the test. So H is conserved where the states are "
            "positive."
        )
        yield Paragraph(words.sentences(text, _relies_on(finding, finding.given)))
        function.insert(0, (symbol("M"), "M", finding.factor))
    yield from common.formulas(function)
    if levels := finding.levels:
        caption = common.held_note(levels.held) or _("Each solution stays on one of these curves.")
        caption = words.sentences(caption, "" if finding.function else _("H was integrated numerically."))
        yield Figure.of(_("Level curves of H"), caption, surfaces.levels(finding.model, levels, "H"))
