"""Reference points for each lever: MSY, MEY, the yield curve and the Kobe plot."""

from collections.abc import Iterable, Iterator

from django.utils.translation import gettext as _

from fishery.reports import conditions, populations, words
from fishery.reports.document import Block, Bullets, Cell, Figure, Heading, Paragraph, Table
from fishery.reports.figures.yields import kobe, yield_curve
from fishery.reports.margins import level_now
from fishery.reports.rounding import DOWN, NEAREST, UP, number, optional, percent
from fishery.reports.words import fill
from models_core import Result
from models_core.definition import Interval, ReferencePoints

# An interval that rests on a smaller share of the draws says so.
NEARLY_ALL = 0.99


def reference_points(result: Result) -> Iterator[Block]:
    model = result.model
    for lever, points in (result.reference_points or {}).items():
        yield Heading(fill(_("Reference points for {lever}"), lever=words.noun(model, lever)))
        if points.msy is None:
            template = _(
                "With the other levers as they are, no level of {lever} gives a lasting yield that is "
                "finite and above zero, so there is no maximum sustainable yield."
            )
            yield Paragraph(fill(template, lever=words.noun(model, lever)))
            continue
        if only_lowers_yield(points):
            template = _("With the other levers as they are, adding {lever} only lowers the long-run yield.")
            yield Paragraph(fill(template, lever=words.noun(model, lever)))
            continue
        yield _table(result, lever, points)
        yield from Bullets.if_any(_remarks(result, lever, points))
        caption = _("The yield that can be taken for ever at each level, with the other levers held.")
        template = _("Yield curve with its highest point, {msy}, at {lever} = {level}.")
        alt = fill(template, msy=number(points.msy), lever=lever, level=optional(points.F_msy))
        yield Figure(_("Yield curve"), caption, alt, yield_curve(result, lever, points))
        if (path := points.kobe) and path.t:
            caption = _(
                "Left of 1 the stock is overfished; above 1 there is overfishing. It judges this stock "
                "alone, not the other species."
            )
            template = _(
                "Kobe plot. The path ends at {biomass} times the abundance and {pressure} times the harvest "
                "rate at MSY."
            )
            alt = fill(template, biomass=number(path.biomass[-1]), pressure=number(path.pressure[-1]))
            yield Figure(_("Kobe plot"), caption, alt, kobe(path))


def only_lowers_yield(points: ReferencePoints) -> bool:
    """Whether the yield peaks with this lever closed. That peak is another lever's catch, and no MSY."""
    values = points.curve.values
    return points.F_msy is not None and points.F_msy - values[0] <= 1e-6 * (values[-1] - values[0])


def interval_cells(interval: Interval | None, among: Iterable[Interval | None] = ()) -> list[Cell]:
    """The two ends of an interval and, if any in its table rests on only some draws, their share."""
    if interval is None:
        return [None, None, None]
    partial = any(other and other.share < NEARLY_ALL for other in among)
    share = percent(interval.share, DOWN) if partial else None
    return [number(interval.low, 2, DOWN), number(interval.high, 2, UP), share]


def interval_header() -> list[str]:
    return [_("Low"), _("High"), _("Draws in which it exists")]


def _table(result: Result, lever: str, points: ReferencePoints) -> Table:
    model = result.model
    curve = result.risk.curves.get(lever) if result.risk and conditions.has_uncertainty(result) else None
    intervals = curve.reference_points if curve else {}
    own, stock = words.unit(model, lever), words.unit(model, points.state)
    catch = words.yield_unit(model, points.state)
    lost = populations.loss(model, points.lost_at_loss)
    peak = _("Greatest yield in the range") if points.at_edge else _("Maximum sustainable yield (MSY)")
    entries = [
        ("msy", peak, catch, NEAREST),
        ("F_msy", _("{lever} that gives it (F_MSY)"), own, DOWN),
        ("B_msy", _("Abundance that it leaves (B_MSY)"), stock, NEAREST),
        ("F_loss", _("{lever} at which {outcome}"), own, DOWN),
        ("F_crash", _("{lever} at which the fished stock vanishes (F_crash)"), own, DOWN),
        ("mey", _("Greatest profit (MEY)"), "", NEAREST),
        ("F_mey", _("{lever} that gives it (F_MEY)"), own, DOWN),
        ("B_mey", _("Abundance that it leaves (B_MEY)"), stock, NEAREST),
    ]
    rows: list[list[Cell]] = [
        [fill(_("{lever} now"), lever=lever), level_now(result, lever), *interval_cells(None), own]
    ]
    if (present := result.yields.get(lever)) is not None:
        rows.append([_("Long-run yield now"), number(present), *interval_cells(None), catch])
    for key, name, unit, side in entries:
        if (value := getattr(points, key)) is not None and (key != "F_loss" or lost):
            ends = interval_cells(intervals.get(key), intervals.values())
            rows.append([fill(name, lever=lever, outcome=lost), number(value, side=side), *ends, unit])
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
    if points.at_edge:
        yield _("The yield is still rising at the end of the range examined, so this is not a true maximum.")
    if not points.from_start:
        yield _("From this scenario's start the system does not reach that yield: it settles elsewhere.")
    if points.F_msy and points.F_crash and 0 <= points.F_crash - points.F_msy < 0.05 * points.F_msy:
        yield _(
            "The stock collapses at or just past this level, so it is a limit to stay well clear of, not a "
            "target."
        )
