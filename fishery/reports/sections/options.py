"""The Options section: the recommendation, the options side by side, and other ways to the objective."""

from collections.abc import Iterator, Sequence

from django.utils.translation import gettext as _

from fishery.reports import catches, conditions, criteria, populations, words
from fishery.reports.document import Badge, Block, Bullets, Cell, Figure, Paragraph, Section, Table
from fishery.reports.figures.yields import frontier
from fishery.reports.margins import level_now, option_setting
from fishery.reports.rounding import (
    DOWN,
    NEAREST,
    UP,
    Number,
    given,
    given_percent,
    number,
    optional,
    percent,
)
from fishery.reports.sections.closures import closed_seasons
from fishery.reports.words import fill
from models_core import Model, Result
from models_core.definition import Option, Recommendation

# With more species than this, the first table shows only the most depleted.
MAX_SPECIES = 3


def options(result: Result) -> Section:
    return Section("options", _("Options"), [*_tables(result), *closed_seasons(result), *_frontier(result)])


def risk(result: Result, probability: float, error: float = 0) -> Number | None:
    """The probability of missing the wanted region or the limit, given that of keeping both."""
    return _probability(result, 1 - probability, error)


def levels_note(model: Model) -> str:
    return fill(_("Levels: {units}."), units=unit) if (unit := words.shared_unit(model)) else ""


def edge_option_note(*, with_limit: bool) -> str:
    """The sentences that explain the option of a lever at its edge."""
    edge = (
        _(
            "A lever's edge is where the wanted region ends or a species reaches its limit, whichever is "
            "first."
        )
        if with_limit
        else _("A lever's edge is where the wanted region ends.")
    )
    return words.sentences(edge, _("The option lies just inside it."))


def _probability(result: Result, share: float | None, error: float) -> Number | None:
    """The probability of something unwanted, or None if it was not computed or nothing is uncertain."""
    if share is None or not conditions.has_uncertainty(result):
        return None
    return words.probability(result, share, None, error)


def _tables(result: Result) -> Iterator[Block]:
    advice = result.recommendation
    if not (listed := _listed(result)):
        return
    if result.objective is None:
        yield Paragraph(
            _(
                "These options were worked out for the region alone, and may leave a species depleted or "
                "overfished. For advice, copy the scenario and assess it again."
            )
        )
    if advice and conditions.allows_advice(result) and conditions.moved_levers(result, advice.option):
        yield _recommendation(result, advice)
    kinds = ["present", "recommended"] if advice and advice.status == "keep" else ["recommended"]
    strong = [index for index, option in enumerate(listed) if option.kind in kinds and result.objective]
    yield _outcomes(result, listed, strong)
    yield from Bullets.if_any(_other_ways(result, advice) if advice else ())
    if not listed[1:]:
        return
    yield _settings(result, listed, strong)
    species = criteria.valued_species(result.model)
    if _has_depletion(listed) or not len(result.model.states) == len(species) <= MAX_SPECIES:
        yield _levels(result, listed, strong)


def _listed(result: Result) -> list[Option]:
    """The rows of the tables. A setting that is listed twice has the figures from the most draws in both."""
    advice, references = result.recommendation, result.reference_points or {}
    no_peak = [
        lever for lever, points in references.items() if criteria.only_lowers_yield(result, lever, points)
    ]
    listed = [one for one in result.options or () if one.kind != "msy" or one.lever not in no_peak]
    for option in [advice.option, *advice.singles, *filter(None, [advice.most_value])] if advice else ():
        twins = {other.kind for other in listed if other.levers == option.levers}
        checked = option.model_dump(include={"probability", "error", "verdict"})
        listed = [one.model_copy(update=checked) if one.levers == option.levers else one for one in listed]
        new_kind = option.kind not in twins and option.kind != "single"
        if not twins or (new_kind and conditions.moved_levers(result, option)):
            listed.append(option)
    # What a manager is most likely to choose between comes first.
    first = ["present", "recommended", "single", "most-value"]
    return sorted(listed, key=lambda one: first.index(one.kind) if one.kind in first else len(first))


def _other_ways(result: Result, advice: Recommendation) -> Iterator[str]:
    """The single levers and the most value, which meet all that the recommendation does."""
    aim = (
        fill(_("reaches “{region}”"), region=words.region(result.target))
        if criteria.is_region_only(result)
        else _("meets the whole objective")
    )
    for option in advice.singles:
        if option.lever and option.levers != advice.option.levers:
            template = _("Changing only {lever}, to {setting}, also {aim}.")
            lever = words.noun(result.model, option.lever)
            yield fill(template, lever=lever, setting=_setting(result, option), aim=aim)
    if advice.status == "change" and not advice.singles and result.model.managed[1:]:
        yield fill(_("No change of one lever alone was found that {aim}."), aim=aim)
    if (
        (best := advice.most_value)
        and best.levers != advice.option.levers
        and conditions.moved_levers(result, best)
    ):
        template = (
            _("The most profitable setting found that {aim} is {setting}.")
            if result.scenario.economics
            else _("The setting with the greatest total catch found that {aim} is {setting}.")
        )
        yield fill(template, setting=_setting(result, best), aim=aim)


def _setting(result: Result, option: Option) -> str:
    """The levers that an option moves, as in "F1 = 0.3 (−60%)"."""
    moved = {
        lever: option_setting(result, option, lever) for lever in conditions.moved_levers(result, option)
    }
    return words.all_of(
        words.in_unit(f"{lever} = {level}", str(change or "")) for lever, (level, change) in moved.items()
    )


def _frontier(result: Result) -> Iterator[Figure]:
    advice = result.recommendation
    if advice and len(advice.frontier) > 1 and len(advice.frontier[0].yields) == 2:
        template = (
            _(
                "The most that one fishery can yield for each yield of the other, keeping a probability of "
                "{wanted} of the wanted outcome."
            )
            if criteria.is_region_only(result)
            else _(
                "The most that one fishery can yield for each yield of the other while the whole objective "
                "is met, with a probability of {wanted}."
            )
        )
        caption = fill(template, wanted=percent(advice.confidence))
        yield Figure(_("Trade-off between the fisheries"), caption, caption, frontier(result, advice))


def _recommendation(result: Result, advice: Recommendation) -> Table:
    rows: list[list[Cell]] = []
    notes = []
    for lever in result.model.managed:
        present = conditions.present(result)[lever]
        level, change = option_setting(result, advice.option, lever)
        efforts: list[Cell] = [None, None]
        catchability, names = result.catchability.get(lever), result.model.parameters[lever].effort
        if catchability and names:
            side = NEAREST if change is None else (UP if change.value > 0 else DOWN)
            efforts = [
                number(present / catchability),
                number(advice.option.levers[lever] / catchability, side=side),
            ]
            own = names.catchability in result.scenario.parameters
            template = (
                _("Effort for {lever} is in the units of the catchability given.")
                if own
                else _("An effort of 1 is that of the reference case.")
            )
            notes.append(fill(template, lever=lever))
        notes.append(criteria.direction_note(result, lever))
        rows.append([words.axis(result.model, lever), level_now(result, lever), level, change, *efforts])
    header = [_("Lever"), _("Now"), _("Proposed"), _("Change"), _("Effort now"), _("Effort proposed")]
    return Table(_name(result, advice.option), header, rows, words.sentences(*dict.fromkeys(notes))).trimmed()


def _outcomes(result: Result, listed: Sequence[Option], strong: Sequence[int]) -> Table:
    """The table to choose from. The standing and the risk come first, so that a phone shows them."""
    model = result.model
    abundances = [_abundance(result, option, listed) for option in listed]
    rows: list[list[Cell]] = [
        [
            _name(result, option),
            Badge.standing(option.verdict) if result.objective else None,
            risk(result, option.probability, option.error),
            catches.total(result, option.yields),
            *abundance.values(),
            Badge.outcome(model, option.region, option.behaviour),
            None if criteria.is_region_only(result) else criteria.failures(result, option, option.region),
            _probability(result, option.slump, option.error),
        ]
        for option, abundance in zip(listed, abundances, strict=True)
    ]
    header = [_("Option"), _("Standing"), _("Risk"), _("Total catch, long run"), *abundances[0]]
    header += [_("Region"), _("What fails"), _("Slump")]
    slump_note = _(
        "Slump is the probability that a population persists, but under a quarter of the level shown for "
        "that option."
    )
    note = words.sentences(
        *_risk_notes(result, listed),
        _("Each species is given as a share of its unfished level, in the long run.")
        if _has_depletion(listed)
        else levels_note(model) * bool(abundances[0]),
        catches.note([result]) if any(row[3] for row in rows) else "",
        slump_note if any(row[-1] for row in rows) else "",
        _("Every option keeps the schedule.") if result.timeline else "",
    )
    return Table(_("Outcome and risk of each option"), header, rows, note, strong).trimmed()


def _has_depletion(listed: Sequence[Option]) -> bool:
    return any(share is not None for option in listed for share in option.depletion.values())


def _abundance(result: Result, option: Option, listed: Sequence[Option]) -> dict[str, Cell]:
    """Each valued species by its heading: a share of its unfished level where that exists, or its level."""
    model, cells = result.model, dict[str, Cell]()
    if len(keys := criteria.valued_species(model)) > MAX_SPECIES:
        lowest = criteria.most_depleted(option.depletion) or ""
        return {_("Most depleted species"): criteria.share_of_unfished(option.depletion.get(lowest))}
    for key in keys:
        levels = [option.abundance.get(state) for state in model.members[key]]
        label = populations.species_label(model, key)
        if not _has_depletion(listed) and not words.shared_unit(model):
            label = words.in_unit(label, words.unit(model, model.members[key][0]))
        label = words.in_unit(label, key) if label in cells else label
        if _has_depletion(listed):
            cells[label] = criteria.share_of_unfished(option.depletion.get(key))
        else:
            cells[label] = None if None in levels else number(sum(filter(None, levels)))
    return cells


def _risk_notes(result: Result, listed: Sequence[Option]) -> Iterator[str]:
    if result.objective and criteria.is_region_only(result):
        yield _("There is no unfished level to measure against, so the standing judges the region alone.")
    if not conditions.has_uncertainty(result):
        return
    template = _(
        "Risk is the probability of missing “{region}”, with a sampling error of up to {error} points."
    )
    if criteria.limit(result):
        template = _(
            "Risk is the probability of missing “{region}” or of leaving a species under {limit} of its "
            "unfished level, with a sampling error of up to {error} points."
        )
    error = number(100 * max(option.error for option in listed), 1, UP)
    yield fill(
        template, region=words.region(result.target), limit=given_percent(criteria.limit(result)), error=error
    )
    if result.objective and (advice := result.recommendation):
        template = (
            _("A safe option has a risk of at most {risk}, and no overfishing.")
            if criteria.forbids_overfishing(result)
            else _("A safe option has a risk of at most {risk}.")
        )
        yield fill(template, risk=given_percent(1 - advice.confidence))


def _settings(result: Result, listed: Sequence[Option], strong: Sequence[int]) -> Table:
    model, priced = result.model, bool(result.scenario.economics)
    levers, rebuilds = (
        model.managed or model.levers,
        any(one.rebuilt for one in listed if one.kind != "limit"),
    )
    rows: list[list[Cell]] = [
        [
            _name(result, option),
            *(option_setting(result, option, lever)[0] for lever in levers),
            *catches.columns(result, option.yields).values(),
            optional(option.value) if priced else None,
            _rebuilt(option) if rebuilds else None,
        ]
        for option in listed
    ]
    header = [_("Option"), *levers, *catches.columns(result, {}), _("Profit")]
    header.append(words.with_time_unit(model, _("Time to rebuild")))
    notes = [f"{n}: {words.lower(label)}." for n in levers if (label := words.label(model, n)) != n]
    notes += [criteria.direction_note(result, lever) for lever in levers]
    if any(option.kind == "scaled" and not option.lever for option in listed):
        template = _("For {lever}, fishing is measured from {level}, the level that stops the catch.")
        closed = {lever: level for lever in levers if (level := criteria.closed_level(result, lever))}
        notes += [fill(template, lever=lever, level=given(level, 4)) for lever, level in closed.items()]
    if any(option.kind == "limit" for option in listed):
        notes.append(edge_option_note(with_limit=bool(criteria.limit(result))))
    has_catch = any(amount is not None for option in listed for amount in option.yields.values())
    notes.append(catches.note([result]) if has_catch and model.fisheries[1:] else "")
    missing = [name for name in model.parameters if name not in conditions.present(result)]
    if model.fisheries and missing and not has_catch:
        template = _("Yields need a value for {names}, which was not given.")
        notes.append(fill(template, names=words.all_of(missing)))
    if rebuilds:
        notes.append(
            _(
                "The time to rebuild runs from this scenario's start until every species stays above its "
                "limit."
            )
        )
    return Table(_("Levers of each option"), header, rows, words.sentences(*notes), strong).trimmed()


def _rebuilt(option: Option) -> Cell:
    if option.rebuilt is None:
        return _("Never") if option.below_limit else None
    return number(option.rebuilt, 2 if option.rebuilt < 100 else 3, UP)


def _levels(result: Result, listed: Sequence[Option], strong: Sequence[int]) -> Table:
    model = result.model
    rows: list[list[Cell]] = [
        [_name(result, option), *(optional(option.abundance.get(state)) for state in model.states)]
        for option in listed
    ]
    notes = [levels_note(model)]
    if any(option.behaviour in ("cycle", "irregular") for option in listed):
        notes.append(_("Where abundance swings, these are means."))
    if any(option.behaviour == "unbounded" for option in listed):
        notes.append(_("Where growth has no limit, there is no figure."))
    header = [_("Option"), *(words.state_label(model, name) for name in model.states)]
    return Table(_("Long-run levels of each option"), header, rows, words.sentences(*notes), strong).trimmed()


def _name(result: Result, option: Option) -> str:
    advice = result.recommendation
    unmoved = option.kind == "recommended" and not conditions.moved_levers(result, option)
    keep = advice and advice.status == "keep" and result.objective
    all_scaled = _("Fishing {change}") if result.model.fisheries else _("Levers {change}")
    names = {
        "no-fishing": _("No fishing"),
        "present": _("As now (recommended)") if keep else _("As now"),
        "scaled": _("{lever} {change}") if option.lever else all_scaled,
        "msy": _("{lever} at MSY"),
        "limit": _("{lever} at its edge"),
        "recommended": criteria.advised_name(result),
        "single": _("Changing only {lever}"),
        "most-value": _("Most profit") if result.scenario.economics else _("Most catch"),
    }
    change = percent((option.factor or 1) - 1, signed=True)
    return fill(names["present" if unmoved else option.kind], lever=option.lever, change=change)
