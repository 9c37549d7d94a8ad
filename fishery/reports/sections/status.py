"""The Status section: each species against its limit, each fishery against its MSY, and the margins."""

from collections.abc import Iterator

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from fishery.reports import catches, conditions, criteria, populations, words
from fishery.reports.document import Block, Cell, Section, Table
from fishery.reports.edges import edge_note, edges
from fishery.reports.margins import level_now, start_level
from fishery.reports.rounding import DOWN, NBSP, UP, Number, given, given_percent, number, optional
from fishery.reports.words import fill
from models_core import Result
from models_core.definition import Standing

# A lost state under this share of its start is shown as zero.
REMNANT = 1e-3


def status(result: Result) -> Section:
    blocks: list[Block] = []
    if (standing := criteria.standing(result)) and not standing.region_only:
        blocks += [*_species(result, standing), *_fisheries(result, standing)]
    blocks.append(_levels(result))
    if result.profiles and conditions.allows_advice(result):
        blocks.append(_margins(result))
    return Section("status", _("Status"), blocks)


def _species(result: Result, standing: Standing) -> Iterator[Table]:
    model, limit = result.model, criteria.limit(result)
    rows: list[list[Cell]] = []
    for key, depletion in standing.depletion.items():
        unfished, start = standing.unfished[key], sum(result.initial[state] for state in model.members[key])
        rows.append(
            [
                populations.species_label(model, key),
                criteria.share_of_unfished(depletion),
                _against_the_limit(result, standing, key) if limit else None,
                criteria.share_of_unfished(start / unfished if unfished else None),
                optional(unfished),
                number(limit * unfished) if limit and unfished else None,
            ]
        )
    if not rows:
        return
    unit = words.shared_unit(model)
    header = [_("Species"), _("Long run, share of unfished"), _("Against the limit")]
    header += [_("Start, share of unfished"), _("Unfished level"), _("Level at the limit")]
    note = words.sentences(
        _("The unfished level is a species' long-run mean with all fishing closed, its stages added up."),
        _("Fishing can lift a species above it, by removing its predators or competitors.")
        if any((share or 0) > 1.01 for share in standing.depletion.values())
        else "",
        fill(_("The limit is {limit} of it."), limit=given_percent(limit))
        if limit
        else _("This scenario sets no limit."),
        fill(_("Levels: {units}."), units=unit) if unit else "",
    )
    yield Table(_("Each species against its unfished level"), header, rows, note).trimmed()


def _against_the_limit(result: Result, standing: Standing, key: str) -> str:
    if standing.depletion[key] is None:
        return _("No limit: absent even unfished") if standing.unfished[key] == 0 else _("Not judged")
    if key in standing.below_limit:
        return _("Below")
    return _("Above") if standing.depletion[key] else _("Given up by the wanted region")


def _fisheries(result: Result, standing: Standing) -> Iterator[Table]:
    model = result.model
    rows: list[list[Cell]] = []
    for levers in model.fisheries:
        lever = next((name for name in levers if name in standing.harvest_ratio), None)
        if lever:
            answer = _("Yes") if lever in standing.overfishing else _("No")
        elif all(criteria.is_closed(result, name) for name in levers):
            answer = _("No: it is closed")
        else:
            answer = _("Not judged: no MSY was found")
        # The rate on a stock that is lost is only what its last remnant would bear.
        is_lost = catches.by_lever(model)[levers[0]].state in result.lost
        ratio = criteria.harvest_ratio(standing, lever) if lever and not is_lost else None
        rows.append(
            [
                catches.fishery_name(model, levers[0]),
                ratio,
                answer,
                catches.amount(result, levers[0], result.yields),
            ]
        )
    header = [_("Fishery"), _("Harvest rate, times that at MSY"), _("Overfishing"), _("Long-run catch")]
    allowed = standing.overfishing and not criteria.forbids_overfishing(result)
    note = words.sentences(
        _(
            "The harvest rate is the catch over the fished stock, in the long run. There is overfishing when "
            "it is above the rate that gives the maximum sustainable yield (MSY), with the other fisheries "
            "as they are."
        ),
        _("This scenario's objective allows overfishing.") if allowed else "",
        catches.note([result]),
    )
    if rows:
        yield Table(_("Each fishery against its MSY"), header, rows, note).trimmed()


def _levels(result: Result) -> Table:
    model = result.model
    rows: list[list[Cell]] = [
        [
            words.state_label(model, name),
            _state_outcome(result, name),
            start_level(result, name),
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
    model, found, inside = result.model, edges(result), result.region == result.target
    nearest = next((edge for edge in found if edge.lever in model.managed), None)
    rows: list[list[Cell]] = []
    strong = []
    shown = {
        name: one for name, one in (result.profiles or {}).items() if not criteria.is_spare(result, name)
    }
    for lever, profile in shown.items():
        name, now = words.named(model, lever), level_now(result, lever)
        own = [edge for edge in found if edge.lever == lever]
        # A per cent beside what nobody can move would read as a measure to take.
        movable = lever in model.managed or lever not in model.levers
        for edge in own:
            strong += [len(rows)] if edge is nearest else []
            rows.append([name, now, edge.level, edge.change if movable else None, words.capital(edge.effect)])
        if not own:
            template = (
                _("The region holds from {low} to {high}")
                if inside
                else _("The wanted region is not reached from {low} to {high}")
            )
            text = fill(template, low=given(profile.low, 3), high=given(profile.high, 3))
            rows.append([name, now, None, None, text])
    note = words.sentences(
        _("The nearest edge is highlighted.") if strong and rows[1:] else "",
        edge_note(result) if found else "",
        *(criteria.direction_note(result, lever) for lever in shown),
    )
    header = [_("Lever"), _("Now"), _("Edge"), _("Change"), _("Past the edge")]
    title = _("Margins, moving one lever at a time")
    return Table(title, header, rows, note, strong if rows[1:] else ()).trimmed()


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
        if name in result.growing or len(model.states) == 1:
            return ngettext("Grows without limit", "Grow without limit", count)
        if conditions.long_run(result, name) is None:
            return _("No long-run level")
    if ends := conditions.oscillation_range(outcome, name):
        template = (
            ngettext("Persists, between {low} and {high}", "Persist, between {low} and {high}", count)
            if conditions.is_seasonal(result, outcome) and not model.is_real
            else ngettext("Swings between {low} and {high}", "Swing between {low} and {high}", count)
        )
        return fill(template, low=number(ends[0], side=DOWN), high=number(ends[1], side=UP))
    return _("Comes to rest") if model.is_real else ngettext("Persists", "Persist", count)
