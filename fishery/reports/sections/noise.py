"""The With noise section: the range of each state at the horizon, and its fan chart."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from fishery.reports import calendar, conditions, words
from fishery.reports.document import Block, Cell, Figure, Paragraph, Section, Table
from fishery.reports.figures import time_series
from fishery.reports.rounding import DOWN, UP, given, number, optional
from fishery.reports.words import fill
from models_core import Result
from models_core.definition import Ensemble, Noise


def noise(result: Result) -> Section:
    ensemble, settings = result.ensemble, result.scenario.noise
    blocks = list(_blocks(result, ensemble, settings)) if ensemble and settings else []
    return Section("noise", _("With noise"), blocks)


def _blocks(result: Result, ensemble: Ensemble, settings: Noise) -> Iterator[Block]:
    model = result.model
    template = _("Runs with random shocks, at the scenario's own values: {count}.")
    parts = [fill(template, count=given(ensemble.runs))]
    if settings.correlation_time:
        template = _("Good and bad spells last about {time}.")
        parts.append(fill(template, time=calendar.span(model, settings.correlation_time)))
    if conditions.noise_in_risks(result):
        parts.append(_("These runs leave out the uncertainty of the fit, which the probabilities include."))
    else:
        parts.append(_("The long-run outcome, its limits and its probabilities leave the noise out."))
    yield Paragraph(words.sentences(*parts))
    rows: list[list[Cell]] = [
        [
            words.state_label(model, name),
            given(settings.sigma.get(name, 0)),
            optional(result.final[name]),
            number(ensemble.final_mean[name]),
            None if (error := ensemble.final_error[name]) is None else number(error, 1, UP),
            number(fan.median[-1]),
            number(fan.low[-1], side=DOWN),
            number(fan.high[-1], side=UP),
        ]
        for name, fan in ensemble.fans.items()
    ]
    header = [
        _("Component"),
        _("Noise (σ)"),
        _("Without noise"),
        _("Mean"),
        _("Error of the mean (±)"),
        _("Median"),
        _("Low"),
        _("High"),
    ]
    title = words.in_unit(fill(_("After {time}"), time=words.horizon(result)), words.shared_unit(model))
    yield Table(title, header, rows, _("9 runs in 10 fall between the low and the high value.")).trimmed()
    for name in ensemble.fans:
        title, caption = words.label(model, name), _("The range of its course under noise.")
        alt = words.sentences(_("Fan chart."), f"{title}.", caption)
        yield Figure(title, caption, alt, time_series.noise_fan(result, ensemble, name))
