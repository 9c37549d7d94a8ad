"""The Status section: what becomes of each state, and each lever's margin."""

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from fishery.reports import conditions, populations, words
from fishery.reports.document import Cell, Section, Table
from fishery.reports.margins import boundaries, level_now
from fishery.reports.rounding import DOWN, NBSP, UP, Number, given, number, optional
from fishery.reports.words import fill
from models_core import Result

# A lost state under this share of its start is shown as zero.
REMNANT = 1e-3


def status(result: Result) -> Section:
    tables = [_levels(result)]
    if result.profiles and conditions.allows_advice(result):
        tables.append(_margins(result))
    return Section("status", _("Status"), tables)


def _levels(result: Result) -> Table:
    model = result.model
    rows: list[list[Cell]] = [
        [
            words.state_label(model, name),
            _state_outcome(result, name),
            given(result.initial[name], 4),
            _final(result, name),
            optional(conditions.long_run(result, name)),
        ]
        for name in model.states
    ]
    after = fill(_("After {time}"), time=words.horizon(result))
    long_run = _("Long-run mean") if result.behaviour in ("cycle", "irregular") else _("Long run")
    title = words.in_unit(_("Levels"), words.shared_unit(model))
    return Table(title, [_("Component"), _("Fate"), _("At the start"), after, long_run], rows).trimmed()


def _margins(result: Result) -> Table:
    model, found, inside = result.model, boundaries(result), result.region == result.target
    rows: list[list[Cell]] = []
    for lever, profile in (result.profiles or {}).items():
        now: list[Cell] = [words.named(model, lever), level_now(result, lever)]
        own = [limit for limit in found if limit.lever == lever]
        rows += [[*now, limit.level(), limit.change(), words.capital(limit.outcome(result))] for limit in own]
        if not own:
            template = (
                _("The region holds from {low} to {high}")
                if inside
                else _("Not enough alone, from {low} to {high}")
            )
            text = fill(template, low=given(profile.low, 3), high=given(profile.high, 3))
            rows.append([*now, None, None, text])
    title = (
        _("Margins, moving one lever at a time") if inside else _("Least changes, moving one lever at a time")
    )
    return Table(title, [_("Lever"), _("Now"), _("Limit"), _("Change"), _("Effect")], rows).trimmed()


def _final(result: Result, name: str) -> Number | None:
    """The level at the horizon, without the meaningless digits of a remnant on its way to zero."""
    final = result.final[name]
    if final and name in result.lost and final < REMNANT * result.initial[name]:
        return Number(final, f"≈{NBSP}0", "0")
    return optional(final)


def _state_outcome(result: Result, name: str) -> str:
    model, outcome = result.model, result.outcome
    count = populations.plural_count(model, [populations.species_of(model, name)])
    if not conditions.is_determined(result):
        return words.region(None)
    if name in populations.absent_states(result):
        return ngettext("Is absent", "Are absent", count)
    if name in result.collapse and name in result.lost:
        template = ngettext("Runs out after {time}", "Run out after {time}", count)
        return fill(template, time=words.duration(model, result.collapse[name], DOWN))
    if name in result.lost:
        return ngettext("Disappears", "Disappear", count)
    if result.behaviour == "unbounded":
        # With several states, it is not known which of them grow.
        return (
            _("No long-run level")
            if len(model.states) > 1
            else ngettext("Grows without limit", "Grow without limit", count)
        )
    if ends := conditions.oscillation_range(outcome, name):
        template = (
            ngettext("Persists, between {low} and {high}", "Persist, between {low} and {high}", count)
            if conditions.is_seasonal(result, outcome) and not model.is_real
            else ngettext("Swings between {low} and {high}", "Swing between {low} and {high}", count)
        )
        return fill(template, low=number(ends[0], side=DOWN), high=number(ends[1], side=UP))
    return _("Comes to rest") if model.is_real else ngettext("Persists", "Persist", count)
