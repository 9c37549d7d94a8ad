"""What a fit found, and whether to believe it."""

from collections import Counter
from collections.abc import Iterator

from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from fishery.reports import words
from fishery.reports.document import (
    Alert,
    Badge,
    Block,
    Bullets,
    Cell,
    Paragraph,
    Section,
    Statement,
    Table,
    Verdict,
)
from fishery.reports.rounding import Number, given, number, optional, percent
from fishery.reports.words import fill
from models_core import FitResult
from models_core.fitting import Fishery, Interval

# From this share of B_MSY up, the stock can give about its MSY.
_NEAR_B_MSY = 0.95


def grade_badge(grade: str) -> Badge:
    """A sound fit is not green, which is kept for a stock that is safe."""
    return {
        "sound": Badge("neutral", pgettext("fit", "Sound")),
        "caution": Badge("at-risk", pgettext("fit", "Caution")),
        "unusable": Badge("fails", pgettext("fit", "Unusable")),
    }[grade]


def summary(result: FitResult) -> Section:
    counts = Counter(check.outcome for check in result.checks)
    run = counts["pass"] + counts["fail"]
    remark = fill(_("Checks passed: {passed} of {run}."), passed=counts["pass"], run=run)
    if unrun := [
        _check_title(c.code) for c in result.checks if c.outcome == "not-applicable" and c.code != "catches"
    ]:
        remark += " " + fill(_("Not checked: {names}."), names=words.all_of(map(words.lower, unrun)))
    statements = _no_figures() if result.fatal_checks else [*_doubts(result), *_status(result)]
    if remedies := [words.read(text) for text in result.remedies]:
        lead = _("What would mend it") if result.fatal_checks else _("What would improve it")
        statements.append(Statement(lead, words.sentences(*remedies)))
    blocks: list[Block] = [*_alert(result), Verdict(grade_badge(result.grade), remark, statements)]
    return Section(
        "result", pgettext("fit", "Result"), [*blocks, *Bullets.if_any(map(words.read, result.notes))]
    )


def _alert(result: FitResult) -> Iterator[Alert]:
    if fatal := result.fatal_checks:
        text = _("This fit failed its checks and is unusable. Do not set catches or effort from it.")
        yield Alert(text, [words.read(check.text) for check in fatal])


def _doubts(result: FitResult) -> Iterator[Statement]:
    if result.faults:
        text = _("The fit can be used, but weigh its figures against other evidence.")
        yield Statement(_("How sure"), text, words.sentences(*map(words.read, result.faults)))


def _no_figures() -> list[Statement]:
    text = _("This fit cannot say whether the stock is overfished, or what catch it can sustain.")
    return [
        Statement(pgettext("fit", "Status"), text, _("That does not mean that the present catch is safe."))
    ]


def _status(result: FitResult) -> list[Statement]:
    if not result.fisheries:
        text = _("This model gives no maximum sustainable yield (MSY) at the fitted values.")
        return [Statement(_("Yield"), text)]
    text = _("This report sets no catch. For advice, use the fit in a scenario.")
    if result.rejects_its_start:
        text = _("This report sets no catch. Fit again as advised below before using it in a scenario.")
    found = [one for lever in result.fisheries for one in _statements(result, lever)]
    return [*found, *_ices_rule(result), Statement(_("Next step"), text)]


def _ices_rule(result: FitResult) -> Iterator[Statement]:
    if (catch := result.ices_catch) is None:
        return
    fishery, record = result.fisheries["F"], max(result.catches["F"])
    values = {"year": result.present.year, "unit": _mass_unit(result, fishery)}
    text = _("For {year} it gives {amount} {unit}. That is the rule's figure, not this report's advice.")
    warnings = {
        _("It is more than the MSY, so it cannot be kept up."): catch > fishery.msy.value,
        _("It is more than any catch on record, so the stock has never been seen to bear it."): catch
        > record,
        _("The stock is under 30% of B_MSY, where the rule closes the fishery."): catch == 0,
    }
    said = [fill(text, amount=number(catch), **values), *(one for one, holds in warnings.items() if holds)]
    yield Statement(_("ICES rule"), words.sentences(*said))


def stock_name(result: FitResult, states: list[str]) -> str:
    return " + ".join(words.label(result.model, state) for state in states)


def _mass_unit(result: FitResult, fishery: Fishery) -> str:
    if fishery.in_catch_units:
        return words.read(result.plan.series.unit) or _("catch units")
    return words.unit(result.model, fishery.state) or _("units of the model")


def _statements(result: FitResult, lever: str) -> Iterator[Statement]:
    fishery = result.fisheries[lever]
    year, biomass, pressure = result.present.year, fishery.biomass, fishery.pressure
    whose = f"{stock_name(result, [fishery.state])}. " if len(result.model.states) > 1 else ""
    # A fit that failed a check may warn, but not reassure.
    sides = [_("It is overfished."), _("It may or may not be overfished."), _("It is not overfished.")]
    sides = sides if result.trusted else [_("That points to an overfished stock."), sides[1], ""]
    text = _("At the start of {year} the stock is {times} times the size that gives the greatest yield.")
    text = whose + fill(text, year=year, times=_rounded(biomass.value))
    yield Statement(_("Abundance"), words.sentences(text, _side(biomass, sides)), _interval_text(biomass))
    sides = [
        _("There is no overfishing.") if result.trusted else "",
        _("There may or may not be overfishing."),
        _("There is overfishing.") if result.trusted else _("That points to overfishing."),
    ]
    text = _("In {year} the harvest rate was {times} times the one that gives that yield.")
    text, unit = fill(text, year=year - 1, times=_rounded(pressure.value)), _mass_unit(result, fishery)
    detail = _interval_text(pressure)
    if caught := result.catches.get(lever):
        detail += " " + fill(
            _("That year's catch was {amount} {unit}."), amount=number(caught[-1]), unit=unit
        )
    yield Statement(pgettext("fit", "Fishing"), words.sentences(text, _side(pressure, sides)), detail)
    text = _("The maximum sustainable yield (MSY) is {amount} {unit} a year.")
    text, detail = fill(text, amount=number(fishery.msy.value), unit=unit), _interval_text(fishery.msy)
    if sigma := result.present.noise.get(fishery.state):
        template = _("It allows for good and bad years, which move the stock by about {share} a year.")
        detail += " " + fill(template, share=percent(sigma))
    yield Statement(_("Yield"), text, detail)
    if biomass.value < _NEAR_B_MSY:
        template = _(
            "The stock is too small to give the MSY now. In {year}, fishing at F_MSY would take about "
            "{amount} {unit}."
        )
        amount = number(fishery.msy.value * biomass.value, 2)
        if result.ices_catch is not None:
            # The rule's own figure follows, and a second one would only confuse.
            template = _("The stock is too small to give the MSY now.")
        yield Statement(_("Not a quota"), fill(template, year=year, amount=amount, unit=unit))


def _rounded(value: float) -> Number:
    return number(value, 3 if value >= 1 else 2)


def _side(interval: Interval, sides: list[str]) -> str:
    """The one of three sentences that suits an interval under, around or over 1."""
    if interval.low is None or interval.high is None:
        return ""
    return sides[(interval.low >= 1) + (interval.high > 1)]


def _interval_text(interval: Interval) -> str:
    if interval.low is None or interval.high is None:
        return _("It has no interval, as many refits sustain no fishing or have no greatest yield.")
    ends = {"low": _rounded(interval.low), "high": _rounded(interval.high)}
    return fill(_("Its 90% interval runs from {low} to {high}."), **ends)


def _check_title(code: str) -> str:
    return {
        "convergence": _("Convergence"),
        "starts": _("Same fit from other starts"),
        "bounds": _("Limits of the search"),
        "identified": _("Parameters identified"),
        "catches": _("Catches possible"),
        "process": _("Variation of the stock"),
        "noise": _("Process error estimated"),
        "shape": _("Shape of the curve"),
        "growth": _("Speed of growth"),
        "initial": _("Size at the start"),
        "agreement": _("Closeness to the data"),
        "runs": _("Pattern in the residuals"),
        "residuals": _("Errors of prediction"),
        "retrospective": _("Retrospective bias"),
        "hindcast": _("Skill in predicting"),
        "contrast": _("Contrast in the data"),
        "length": _("Length of the series"),
    }[code]


def checklist(result: FitResult) -> Section:
    outcomes = {"pass": "✓ " + _("Passes"), "fail": "✗ " + _("Fails"), "not-applicable": _("Does not apply")}
    rows: list[list[Cell]] = [
        [_check_title(check.code), f"{outcomes[check.outcome]}. {words.read(check.text)}"]
        for check in result.checks
    ]
    failed = [row for row, check in enumerate(result.checks) if check.outcome == "fail"]
    header = [pgettext("fit", "Check"), _("What was found")]
    note = _("No check can show that the catches are complete, or that an index follows abundance.")
    table = Table(_("Checklist"), header, rows, note, failed)
    return Section("checks", _("The checks behind the grade"), [table])


def estimates(result: FitResult) -> Section:
    header = [_("Estimate"), _("Lower end"), _("Upper end")]
    note = fill(_("The ends are those of 90% intervals, from {count} refits."), count=given(result.refits))
    if result.plan.method == "state-space":
        note = _("The ends are those of 90% intervals.")
    rows: list[list[Cell]] = []
    for name, estimate in result.estimates.items():
        label = words.read(estimate.label)
        label = label if label == name else f"{label}, {name}"
        rows.append([words.in_unit(label, words.read(estimate.unit)), *_cells(estimate)])
    for name, index in result.indices.items():
        rows.append([fill(_("Catchability of “{name}”, q"), name=name), *_cells(index.q)])
        rows.append([fill(_("Error of “{name}” in logarithms, sigma"), name=name), *_cells(index.sigma)])
        if index.mase is not None:
            title = fill(_("Error in predicting “{name}”, MASE (under 1 is good)"), name=name)
            rows.append([title, _rounded(index.mase), None, None])
    tables = [Table(_("Parameters"), [_("Parameter"), *header], rows, note)]
    for lever, fishery in result.fisheries.items():
        title = fill(_("Reference points: {stock}"), stock=stock_name(result, [fishery.state]))
        held = _("The other levers stay at their last levels.") if len(result.fisheries) > 1 else ""
        held = _("These allow for the process error.") if result.present.noise else held
        tables.append(Table(title, [_("Quantity"), *header], _reference_points(result, lever, fishery), held))
    caution = _("The fit is unusable. These figures are only for a reviewer who wants to see why.")
    return Section(
        "estimates", _("Estimates"), [Paragraph(caution), *tables] if result.fatal_checks else tables
    )


def _reference_points(result: FitResult, lever: str, fishery: Fishery) -> list[list[Cell]]:
    unit, year = _mass_unit(result, fishery), result.present.year
    return [
        [fill(_("MSY ({unit} a year)"), unit=unit), *_cells(fishery.msy)],
        [fill(_("Biomass at MSY, B_MSY ({unit})"), unit=unit), *_cells(fishery.B_msy)],
        [fill(_("Level of {lever} at MSY, F_MSY"), lever=lever), *_cells(fishery.F_msy)],
        [fill(_("B/B_MSY at the start of {year}"), year=year), *_cells(fishery.biomass)],
        [fill(_("F/F_MSY in {year}"), year=year - 1), *_cells(fishery.pressure)],
    ]


def _cells(interval: Interval) -> list[Cell]:
    return [number(interval.value), optional(interval.low), optional(interval.high)]
