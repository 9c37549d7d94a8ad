"""Solutions, phase portraits, equilibria, bifurcations, Lyapunov exponents and random paths."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from fishery.reports import words
from fishery.reports.document import Block, Cell, Figure, Paragraph, Table
from fishery.reports.figures import bifurcations
from fishery.reports.rounding import given, number, optional
from fishery.reports.sections import stability
from fishery.workbench.figures import flows
from fishery.workbench.report import common
from models_core import Result
from models_core.workbench import Assessment, PhasePortrait, RandomPaths, TimeSeries


def solutions(finding: TimeSeries) -> Iterator[Block]:
    model = finding.model
    for name in model.states if any(course.t[1:] for course in finding.courses) else ():
        yield common.time_series(words.label(model, name), model, finding.courses, name)
    endings = {"horizon": _("The horizon"), "blow-up": _("Blow-up"), "undefined": _("No value")}
    rows: list[list[Cell]] = [
        [
            f"{k}: {common.coordinates({name: levels[0] for name, levels in course.states.items()})}",
            endings[course.ending],
            given(course.t[-1], 4),
            *(number(levels[-1], 5) for levels in course.states.values()),
        ]
        for k, course in enumerate(finding.courses, 1)
    ]
    yield Table(_("Where each solution ends"), [_("Start"), _("Stopped by"), _("Time"), *model.states], rows)


def portrait(finding: PhasePortrait) -> Iterator[Block]:
    model, result = finding.model, finding.result
    points = [(point.state, point.stability == "stable") for point in (result.equilibria if result else ())]
    for view in finding.views:
        names = [axis.name for axis in view.axes]
        if len(names) == 1:
            caption = _("The level rises where the curve is above zero, and falls where it is below.")
            # On one axis of several, the curve is a slice that the equilibria need not lie on.
            svg = flows.phase_line(model, view, [] if view.held else points)
            yield Figure.of(_("Phase line"), words.sentences(caption, common.held_note(view.held)), svg)
            yield common.time_series(words.label(model, names[0]), model, finding.courses, names[0])
            continue
        if len(names) == 2:
            caption = _("Arrows give the direction of change; the broken lines are nullclines.")
        else:
            caption = _("Arrows give the direction of change.")
        if view.held:
            template = _("They are drawn with {others}; the paths and the equilibria are projected.")
            caption = words.sentences(caption, words.fill(template, others=common.coordinates(view.held)))
        draw = flows.phase_plane if len(names) == 2 else flows.phase_space
        yield Figure.of(_portrait_title(names), caption, draw(model, view, finding.courses, points))
    yield from stability.equilibria(result) if result else ()


def _portrait_title(states: list[str]) -> str:
    return _("Phase portrait") + f" ({', '.join(states)})"


def assessed(finding: Assessment) -> Iterator[Block]:
    result = finding.result
    if finding.analysis == "equilibria":
        yield from stability.equilibria(result)
        yield from stability.multipliers(result)
    elif finding.analysis == "lyapunov":
        yield from _spectrum(result)
    for lever, profile in (result.profiles or {}).items():
        if not profile.branches and not profile.swings:
            yield Paragraph(_("No equilibrium or cycle was found in this range."))
            continue
        caption = _("The equilibria along the parameter, with the other parameters held.")
        for name in result.model.states:
            svg = bifurcations.diagram(result, lever, name)
            yield Figure.of(words.label(result.model, name), caption, svg)
        if not (result.tipping_points or {}).get(lever):
            yield Paragraph(_("No bifurcation of an equilibrium was found in this range."))
        yield from stability.bifurcations(result)


def _spectrum(result: Result) -> Iterator[Block]:
    if not result.lyapunov:
        yield Paragraph(
            _("This start has no Lyapunov exponents: its solution does not settle within bounds.")
        )
        return
    template = _("They are for the solution from this start. Its long-run behaviour: {behaviour}.")
    yield Paragraph(words.fill(template, behaviour=words.lower(words.behaviour(result.behaviour))))
    yield from stability.exponents(result)
    if any(value is not None for value in result.lyapunov):
        svg = flows.spectrum(result.lyapunov)
        yield Figure.of(_("Lyapunov spectrum"), _("The exponents, from the largest."), svg)


def random_paths(finding: RandomPaths) -> Iterator[Block]:
    model, options = finding.model, finding.options
    moved = any(path.t[1:] for path in finding.paths)
    for name in model.states if moved else ():
        caption = _("The mean and the bands are over all the paths.")
        yield Figure.of(words.label(model, name), caption, flows.random_bands(finding, name))
    if moved and len(names := common.drawn_states(finding)) == 2:
        caption = (
            _("The paths, projected onto these two states.")
            if len(model.states) > 2
            else _("The paths on the plane.")
        )
        yield Figure.of(_portrait_title(names), caption, flows.random_portrait(finding, *names))
    rows: list[list[Cell]] = [
        [
            name,
            optional(band.mean[-1], 4),
            optional(band.error[-1], 2),
            *(optional(band.quantiles[share][-1], 4) for share in ("5", "50", "95")),
            None if model.is_real else given(finding.emptied[name]),
        ]
        for name, band in finding.bands.items()
    ]
    header = [_("State"), _("Mean"), _("Standard error")]
    header += [_("5th percentile"), _("Median"), _("95th percentile"), _("Paths that fell to zero")]
    if any(band.mean[-1] is not None for band in finding.bands.values()):
        yield Table(_("At the horizon"), header, rows).trimmed()
    template = _(
        "{runs} paths of {steps} steps, with the seed {seed}. Each state changes by its rate times dt, plus "
        "its diffusion term g times dW, in Itô's sense."
    )
    text = words.fill(template, runs=options["runs"], steps=finding.steps, seed=options["seed"])
    shared = _("One noise moves all the states.") if options["shared"] else _("Each state has its own noise.")
    yield Paragraph(words.sentences(text, shared if len(model.states) > 1 else ""))
    yield from common.formulas(
        (common.indexed("g", name), f"g({name})", term) for name, term in options["diffusion"].items()
    )
