"""The analyses of a discrete map, and Newton's steps."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from fishery.reports import words
from fishery.reports.document import Block, Cell, Figure, Paragraph, Table
from fishery.reports.rounding import SUPERSCRIPTS, given, number, optional, percent
from fishery.workbench.figures import maps
from fishery.workbench.report import common
from models_core.workbench import Cycles, Diagram, EscapeTimes, NewtonSteps


def cycles(finding: Cycles) -> Iterator[Block]:
    model, name, period = finding.model, finding.axes[0].name, finding.options.get("period", 1)
    if finding.graph and finding.course:
        caption = _("Go up or down to the curve for the next value, then across to the diagonal.")
        yield Figure.of(_("Cobweb"), caption, maps.graph(finding, finding.graph, _iterate(name, 1), 1))
        yield common.time_series(_("Time series"), model, [finding.course], name)
    elif finding.graph and finding.iterate:
        surfaces = {1: finding.graph} if finding.analysis == "iterates" else {}
        for k, surface in (surfaces | {period: finding.iterate}).items():
            caption = _(
                "Where the curve meets the diagonal, a point returns to itself after this many steps."
            )
            yield Figure.of(_iterate(name, k), caption, maps.graph(finding, surface, _iterate(name, k), k))
        if finding.analysis == "periodic-points" and finding.orbits:
            caption = _("Each point, by its least period.")
            yield Figure.of(_("Periodic points"), caption, maps.periods(finding))
    elif finding.orbits:
        caption = _("Filled points are stable.")
        if len(model.states) > 2:
            caption = words.sentences(caption, _("They are projected onto these two states."))
        yield Figure.of(_("Periodic points"), caption, maps.orbits(finding, common.drawn_states(finding)))
    if finding.orbits:
        title = _("Fixed points") if period == 1 else _("Fixed and periodic points")
        numbered = [(str(k), orbit) for k, orbit in enumerate(finding.orbits, 1)]
        yield common.points_table(model, title, numbered)
    elif not finding.continua:
        yield Paragraph(_("No fixed or periodic point was found."))
    ranges = [f"{given(axis.low, 3)} ≤ {axis.name} ≤ {given(axis.high, 3)}" for axis in finding.axes]
    template = _(
        "An orbit is stable when all its multipliers lie inside the unit circle. Orbits were sought "
        "numerically in {ranges}, which does not prove that there are no others."
    )
    yield Paragraph(words.fill(template, ranges=words.all_of(ranges)))


def newton(finding: NewtonSteps) -> Iterator[Block]:
    model, name = finding.model, next(iter(finding.model.states))
    yield Paragraph(
        {
            "converged": _("The steps converged."),
            "singular": _("The steps stopped where the derivative is zero or singular. Try another start."),
            "diverged": _("The steps ran off without bound. Try another start."),
            "undefined": _(
                "The steps reached a point at which the equations have no value. Try another start."
            ),
            "unfinished": _("The steps did not converge. There may be no root nearby; try another start."),
        }[finding.ending]
    )
    if finding.root and (model.is_real or min(finding.root.points[0].values()) >= 0):
        yield common.points_table(model, _("Root"), [("1", finding.root)])
    if finding.graph:
        label = _("Rate of change")
        if model.is_discrete:
            label = f"{_iterate(name, finding.options['period'])} − {name}"
        caption = _("Each step follows the tangent to where it crosses zero.")
        yield Figure.of(_("Newton's steps"), caption, maps.tangents(finding, finding.graph, label))
    if finding.steps[1:]:
        caption = _("Near a simple root, each step doubles the number of correct digits.")
        yield Figure.of(_("Convergence"), caption, maps.residuals(finding))
    digits = 12 if len(model.states) < 4 else 6
    rows: list[list[Cell]] = [
        [str(k), *(number(value, digits) for value in step.state.values()), optional(step.residual)]
        for k, step in enumerate(finding.steps)
    ]
    note = _("The residual is the entry of the equations that is furthest from zero.")
    yield Table(_("Newton's steps"), [_("Step"), *model.states, _("Residual")], rows, note)


def diagram(finding: Diagram) -> Iterator[Block]:
    if not any(next(iter(finding.visited.values()))):
        yield Paragraph(
            _("The orbit is lost at every value in this range. Try another range or another start.")
        )
        return
    template = _("The levels that the orbit from the start visits after {count} steps.")
    caption = words.fill(template, count=finding.options["transient"])
    for name in finding.visited:
        yield Figure.of(words.label(finding.model, name), caption, maps.orbit_diagram(finding, name))
    if any(value is not None for value in finding.exponents):
        caption = _("Above zero the orbit is chaotic. The exponent touches zero where a cycle bifurcates.")
        yield Figure.of(_("Lyapunov exponent"), caption, maps.exponents(finding))


def escape(finding: EscapeTimes) -> Iterator[Block]:
    template = _(
        "The step at which the orbit is first further than {radius} from the origin. In {share} of the "
        "picture it has not escaped after {count} steps, though it may do so later."
    )
    share = percent(float((finding.times.cells() == 0).mean()))
    caption = words.fill(
        template, radius=given(finding.radius), share=share, count=finding.options["iterations"]
    )
    if finding.held:
        start = words.fill(_("The orbit starts with {values}."), values=common.coordinates(finding.held))
        caption = words.sentences(caption, start)
    yield Figure.of(_("Escape time"), caption, maps.escape_times(finding))


def _iterate(name: str, times: int) -> str:
    """The name of an iterate, such as f²(x)."""
    return f"f{str(times).translate(SUPERSCRIPTS) * (times > 1)}({name})"
