"""Reference points for each lever: MSY, MEY, the yield curve and the Kobe plot."""

import math
from collections.abc import Iterable, Iterator

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from fishery.reports import catches, conditions, criteria, populations, words
from fishery.reports.advice.uncertainty import steady_years
from fishery.reports.document import Block, Bullets, Cell, Figure, Heading, Paragraph, Table
from fishery.reports.figures.yields import kobe, yield_curve
from fishery.reports.margins import level_now, msy_level
from fishery.reports.rounding import DOWN, NEAREST, UP, number, percent
from fishery.reports.words import fill
from models_core import Result
from models_core.definition import Interval, ReferencePoints

# An interval that rests on a smaller share of the draws says so.
NEARLY_ALL = 0.99
# A level under this share of that at MSY is zero.
NO_DISTANCE = 1e-6


def reference_points(result: Result) -> Iterator[Block]:
    model, plotted = result.model, set[str]()
    if result.reference_points and (fit := conditions.estimate(result)) and fit.noise:
        yield Paragraph(steady_years(result, fit))
    for lever, points in (result.reference_points or {}).items():
        yield Heading(fill(_("Reference points for {lever}"), lever=words.noun(model, lever)))
        if points.msy is None:
            template = _(
                "With the other levers as they are, no level of {lever} gives a lasting yield that is "
                "finite and above zero, so there is no maximum sustainable yield."
            )
            yield Paragraph(fill(template, lever=words.noun(model, lever)))
            continue
        if criteria.only_lowers_yield(result, lever, points):
            template = (
                _("With the other levers as they are, adding {lever} only lowers the long-run yield.")
                if criteria.harder(result, lever) == UP
                else _("With the other levers as they are, reducing {lever} only lowers the long-run yield.")
            )
            yield Paragraph(fill(template, lever=words.noun(model, lever)))
            continue
        if criteria.added_to(result, lever):
            yield Paragraph(criteria.direction_note(result, lever))
        yield _table(result, lever, points)
        yield from Bullets.if_any(_remarks(result, lever, points))
        caption = _("The yield that can be taken for ever at each level, with the other levers held.")
        caption = words.sentences(caption, criteria.direction_note(result, lever))
        template = _("Yield curve with its highest point, {msy}, at {lever} = {level}.")
        alt = fill(
            template,
            msy=number(catches.scale(result, lever) * points.msy),
            lever=lever,
            level=msy_level(result, lever, points.F_msy or 0),
        )
        yield Figure(_("Yield curve"), caption, alt, yield_curve(result, lever, points))
        # Levers that share a catch share its Kobe plot.
        if (
            (path := points.kobe)
            and path.t
            and (fishery := catches.fishery_name(model, lever)) not in plotted
        ):
            plotted.add(fishery)
            caption = _(
                "Left of 1 the stock is overfished; above 1 there is overfishing. It judges this stock "
                "alone, not the other species."
            )
            template = _(
                "Kobe plot. The path ends at {biomass} times the abundance and {pressure} times the harvest "
                "rate at MSY."
            )
            alt = fill(template, biomass=number(path.biomass[-1]), pressure=number(path.pressure[-1]))
            yield Figure(_("Kobe plot"), caption, alt, kobe(path, healthy=_may_look_healthy(result)))


def interval_cells(
    interval: Interval | None, among: Iterable[Interval | None] = (), scale: float = 1
) -> list[Cell]:
    """The two ends of an interval and, if any in its table rests on only some draws, their share."""
    if interval is None:
        return [None, None, None]
    partial = any(other and other.share < NEARLY_ALL for other in among)
    share = percent(interval.share, DOWN) if partial else None
    return [number(scale * interval.low, 2, DOWN), number(scale * interval.high, 2, UP), share]


def interval_header() -> list[str]:
    return [_("Low"), _("High"), _("Draws in which it exists")]


def _may_look_healthy(result: Result) -> bool:
    """Whether the Kobe plot may have its green corner.

    B_MSY moves with the other levers, so a stock can lie there while it or another is under its limit.
    """
    return result.standing is not None and result.standing.verdict == "safe"


def _is_fishing_mortality(result: Result, lever: str) -> bool:
    """Whether each unit of the lever catches the fished stock once over, as only then is it an F."""
    catch, values = catches.by_lever(result.model)[lever], result.parameters | result.initial

    def caught(level: float, stock: float) -> float:
        return float(result.model.evaluate(catch.formula, values | {lever: level, catch.state: stock}) or 0)

    scale = result.initial[catch.state] or 1
    return not criteria.closed_level(result, lever) and all(
        math.isclose(caught(level, stock) - caught(0, stock), level * stock, rel_tol=1e-6)
        for level, stock in ((0.5, 2 * scale), (2, 3 * scale))
    )


def _table(result: Result, lever: str, points: ReferencePoints) -> Table:
    model = result.model
    curve = result.risk.curves.get(lever) if result.risk and conditions.has_uncertainty(result) else None
    intervals = curve.reference_points if curve else {}
    own, stock = words.unit(model, lever), words.unit(model, points.state)
    catch = catches.unit(result, lever)
    lost = populations.loss(model, points.lost_at_loss)
    peak = _("Greatest yield in the range") if points.at_edge else _("Maximum sustainable yield (MSY)")
    gentler = -criteria.harder(result, lever)
    symbols = {"F_msy": _("F_MSY"), "F_crash": _("F_crash"), "F_mey": _("F_MEY")}
    symbols = symbols if _is_fishing_mortality(result, lever) else {}
    entries = [
        ("msy", peak, catch, NEAREST),
        ("F_msy", _("{lever} that gives it"), own, gentler),
        ("B_msy", _("Abundance that it leaves (B_MSY)"), stock, NEAREST),
        ("F_loss", _("{lever} at which {outcome}"), own, gentler),
        ("F_crash", _("{lever} at which the fished stock vanishes"), own, gentler),
        ("mey", _("Greatest profit (MEY)"), "", NEAREST),
        ("F_mey", _("{lever} that gives it"), own, gentler),
        ("B_mey", _("Abundance that it leaves (B_MEY)"), stock, NEAREST),
    ]
    rows: list[list[Cell]] = [
        [fill(_("{lever} now"), lever=lever), level_now(result, lever), *interval_cells(None), own]
    ]
    if present := catches.amount(result, lever, result.yields):
        rows.append([_("Long-run yield now"), present, *interval_cells(None), catch])
    for key, name, unit, side in entries:
        if (value := getattr(points, key)) is not None and (key != "F_loss" or lost):
            scale = catches.scale(result, lever) if key == "msy" else 1
            ends = interval_cells(intervals.get(key), intervals.values(), scale)
            shown = msy_level(result, lever, value) if key == "F_msy" else number(scale * value, side=side)
            if key == "F_crash" and abs(value) < NO_DISTANCE * abs(points.F_msy or 0):
                # The search stops just short of zero, as for a stock that only no escapement at all loses.
                shown, ends = number(0), interval_cells(None)
            text = words.in_unit(fill(name, lever=lever, outcome=lost), symbols.get(key, ""))
            rows.append([text, shown, *ends, unit])
    note = _("9 draws in 10 fall between the low and the high value.") if intervals else ""
    if conditions.period(result):
        note = words.sentences(
            note, _("These hold with the schedule in force; yields and abundances are means.")
        )
    header = [_("Quantity"), _("Value"), *interval_header(), _("Unit")]
    return Table(words.label(model, points.state), header, rows, note).trimmed()


def _remarks(result: Result, lever: str, points: ReferencePoints) -> Iterator[str]:
    if points.msy_costs and (loss := populations.loss(result.model, points.lost_at_loss)):
        yield fill(_("This yield costs another species: at that level, {outcome}."), outcome=loss)
    elif (profile := (result.profiles or {}).get(lever)) and points.F_msy is not None:
        there = {s.region for s in profile.stretches if s.low <= points.F_msy <= s.high}
        if there and result.target not in there:
            template = _("At that level the wanted outcome, “{region}”, is not reached.")
            yield fill(template, region=words.region(result.target))
    at_msy = next((one for one in result.options or () if one.kind == "msy" and one.lever == lever), None)
    if at_msy and at_msy.region == result.target and (below := at_msy.below_limit):
        template = ngettext(
            "Fishing at this MSY does not meet the objective: {species} is under the limit.",
            "Fishing at this MSY does not meet the objective: {species} are under the limit.",
            populations.plural_count(result.model, below),
        )
        yield fill(template, species=populations.names(result.model, below))
    if points.at_edge:
        yield _("The yield is still rising at the end of the range examined, so this is not a true maximum.")
    if not points.from_start:
        yield _("From this scenario's start the system does not reach that yield: it settles elsewhere.")
    if _collapses_at_msy(result, lever, points):
        yield _(
            "The stock collapses at or just past this level, so it is an edge to stay well clear of, not a "
            "target."
        )


def _collapses_at_msy(result: Result, lever: str, points: ReferencePoints) -> bool:
    if points.F_msy is None or points.F_crash is None:
        return False
    # A closed level can be a huge number that only stands for "enough to stop the catch".
    fishing = min(abs(points.F_msy - (criteria.closed_level(result, lever) or 0)), abs(points.F_msy))
    return abs(points.F_crash - points.F_msy) < 0.05 * fishing
