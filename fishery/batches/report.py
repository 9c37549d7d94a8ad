"""One report on a whole batch."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import cycle

import numpy as np
from django.utils.timezone import localdate
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from fishery.batches.models import Batch
from fishery.batches.summary import input_title, yield_titles
from fishery.batches.summary_rows import ASSUMED, SummaryRow
from fishery.reports import palette, words
from fishery.reports.document import (
    Alert,
    Badge,
    Block,
    Bullets,
    Cell,
    Figure,
    Paragraph,
    Report,
    Section,
    Table,
)
from fishery.reports.figures.canvas import Canvas, line_key
from fishery.reports.palette import Style
from fishery.reports.rounding import given, number, percent
from models_core import Model
from models_core.fitting import format_ranges

MAX_LISTED, MAX_WARNINGS, MAX_INPUTS = 200, 20, 4
MIN_PLOTTED, BEST_PER_LEVER = 5, 3
MARKERS = "oX^vDPs*<>"


def batch_report(batch: Batch, all_lines: Iterable[SummaryRow]) -> Report:
    lines = list(all_lines)
    groups = defaultdict(list)
    for line in lines:
        if line.region and line.model:
            groups[line.submission.model].append(line)
    fisheries = [(model, group) for group in groups.values() if (model := group[0].model)]
    summary: list[Block] = [*failed_fit_alerts(lines), *_findings(lines), *_counts(fisheries)]
    sections = [Section("summary", _("Summary"), summary)]
    for model, group in fisheries:
        title = words.fishery(model) if len(fisheries) > 1 else _("Outcomes and yields")
        blocks: list[Block] = [*_outcome_plot(model, group), *_best(model, group)] if len(group) > 1 else []
        sections.append(Section(group[0].submission.model, title, blocks))
    sections.append(Section("each", _("Each scenario"), [_listing(batch, lines)], annex=len(lines) > 12))
    sections.append(Section("warnings", _("Warnings"), list(_warnings(lines))))
    subtitle = " · ".join(words.fishery(model) for model, _group in fisheries)
    return Report.of(str(batch), subtitle, sections, str(batch.owner), localdate(batch.created_at))


def failed_fit_alerts(lines: Sequence[SummaryRow]) -> Iterator[Alert]:
    """One alert that lists the scenarios resting on fits that failed their checks, if there are any."""
    reasons = defaultdict(list)
    for line in lines:
        if line.failed_fit:
            reasons[line.failed_fit].append(line.position)
    items = []
    for reason, numbers in reasons.items():
        runs = format_ranges(numbers)
        shown = ", ".join(runs[:MAX_WARNINGS]) + "…" * (len(runs) > MAX_WARNINGS)
        items.append(f"#{shown}: {reason}")
    if items:
        text = _("Some scenarios rest on a fit graded “caution”. Weigh them with other evidence.")
        if any(line.is_unusable for line in lines):
            text = _("Some scenarios rest on an unusable fit. Do not base advice on them.")
        yield Alert(text, items)


def _findings(lines: Sequence[SummaryRow]) -> Iterator[Block]:
    done = [line for line in lines if line.region]
    counts = Counter(line.standing for line in done)
    if any(line.judgement for line in done):
        lead = _("Of the {done} scenarios computed, safe: {safe}; at risk: {risky}; unsafe: {unsafe}.")
        safe, risky, unsafe = (given(counts[verdict]) for verdict in ("safe", "at-risk", "unsafe"))
        yield Paragraph(words.fill(lead, done=given(len(done)), safe=safe, risky=risky, unsafe=unsafe))
    elif done or not any(line.is_done for line in lines):
        lead = _("Scenarios that reach the wanted region: {wanted} of the {done} computed.")
        wanted = sum(line.is_wanted for line in done)
        yield Paragraph(words.fill(lead, wanted=given(wanted), done=given(len(done))))
    yield Bullets(list(_caveats(lines, done)))


def _caveats(lines: Sequence[SummaryRow], done: Sequence[SummaryRow]) -> Iterator[str]:
    if missing := Counter(line.submission.get_status_display() for line in lines if not line.is_done):
        counts = words.all_of(f"{given(count)} ({words.lower(status)})" for status, count in missing.items())
        yield words.fill(_("Without a result, and so left out of these figures: {counts}."), counts=counts)
    if warned := sum(bool(line.cautions) for line in done):
        template = ngettext(
            "{count} scenario carries a warning. Read it before relying on its outcome.",
            "{count} scenarios carry warnings. Read them before relying on their outcomes.",
            warned,
        )
        yield words.fill(template, count=given(warned))
    if any(warning["code"] == ASSUMED for line in done for warning in line.warnings):
        yield _("Some parameters are assumed, not measured, so these are not estimates for a real stock.")
    if unjudged := sum(line.is_wanted and not line.judgement for line in done):
        template = _(
            "Scenarios judged by their region alone: {count}. In these a species may still be depleted or "
            "overfished, and no risk was computed."
        )
        yield words.fill(template, count=given(unjudged))
    if any(line.judgement.get("region_only") for line in done):
        yield _("Where the model does not define a state without fishing, safe refers to the region alone.")


def _counts(fisheries: Sequence[tuple[Model, Sequence[SummaryRow]]]) -> Iterator[Table]:
    rows: list[list[Cell]] = []
    strong: list[int] = []
    for model, lines in fisheries:
        groups = Counter((line.region, line.standing, line.target) for line in lines)
        for (region, standing, target), count in groups.most_common():
            fishery = words.fishery(model) if len(fisheries) > 1 else None
            strong += [len(rows)] * (standing == "safe")
            badges = Badge.of(region), Badge.standing(standing)
            rows.append([fishery, *badges, words.region(target), given(count), percent(count / len(lines))])
    if rows:
        header = [
            _("Fishery"),
            _("Outcome"),
            _("Standing"),
            _("Wanted region"),
            _("Scenarios"),
            _("Share of those computed"),
        ]
        note = _("The shares count the scenarios that were tried. They are not probabilities.")
        yield Table(_("Where the scenarios end"), header, rows, note, strong).trimmed()


def _outcome_plot(model: Model, lines: Sequence[SummaryRow]) -> Iterator[Figure]:
    """Each outcome against the one or two parameters that vary; nothing if anything else does."""
    if len(lines) < MIN_PLOTTED:
        return
    inputs = dict.fromkeys(path for line in lines for path in line.inputs if path not in ("name", "analyses"))
    paths = [path for path in inputs if len({line.inputs.get(path) for line in lines}) > 1]
    numeric = all(isinstance(line.inputs.get(path), float) for path in paths for line in lines)
    if len(paths) not in (1, 2) or not numeric or not all(path.startswith("parameters.") for path in paths):
        return
    names = [path.partition(".")[2] for path in paths]
    labels = [words.axis(model, name) if name in model.parameters else name for name in names]
    # Within the wanted region, what tells scenarios apart is their standing.
    marks: dict[Badge, list[SummaryRow]] = defaultdict(list)
    for line in lines:
        badge = Badge.of(line.region)
        if line.is_wanted and line.standing:
            badge = Badge(line.standing, f"{badge}: {words.lower(str(Badge.standing(line.standing)))}")
        marks[badge].append(line)
    styles: dict[Badge, Style] = {
        badge: {"marker": marker, "color": palette.colour(badge.code), "ls": "", "mew": 0}
        for badge, marker in zip(sorted(marks, key=str), cycle(MARKERS))
    }
    keys = [line_key(str(badge), ms=5, **style) for badge, style in styles.items()]
    canvas = Canvas(labels[0], labels[1], keys) if names[1:] else Canvas(labels[0], "", keys, plot=50)
    size = min(5, max(1.2, 90 / len(lines) ** 0.5))
    for level, (badge, style) in enumerate(styles.items()):
        x, *y = np.array([[line.inputs[path] for line in marks[badge]] for path in paths])
        canvas.axes.plot(x, y[0] if y else [level] * len(x), ms=size, clip_on=False, **style)
    if not names[1:]:
        canvas.axes.set(yticks=[], ylim=(-0.7, len(marks) - 0.3))
    for name, path, make_log in zip(names, paths, (canvas.log_x, canvas.log_y), strict=False):
        parameter = model.parameters.get(name)
        if parameter and parameter.log and all(line.inputs[path] for line in lines):
            make_log()
    caption = _("Each mark is a scenario. Its shape and colour say where it ends.")
    title = _("Outcome of each scenario")
    yield Figure(title, caption, f"{title}: {words.all_of(styles)}.", canvas.svg())


def _best(model: Model, lines: Sequence[SummaryRow]) -> Iterator[Table]:
    titles = yield_titles(model)
    best: dict[int, SummaryRow] = {}
    judged = any(line.judgement for line in lines)
    good = [line for line in lines if (line.standing == "safe" if judged else line.is_wanted)]
    for lever in titles:
        fished = [line for line in good if line.yields.get(lever) and not line.is_unusable]
        fished.sort(key=lambda line: line.yields[lever] or 0, reverse=True)
        best |= {line.position: line for line in fished[:BEST_PER_LEVER]}
    rows: list[list[Cell]] = [
        [_name(line), *(number(line.yields.get(lever) or 0) for lever in titles), _warning_count(line)]
        for line in best.values()
    ]
    if rows:
        header = [_("Scenario"), *titles.values(), _("Warnings")]
        note = _("A high yield often lies close to a limit. Assess a scenario in full before choosing it.")
        title = _("Highest long-run yields among the safe scenarios")
        if not judged:
            title = _("Highest long-run yields in the wanted region")
            note = _("These may deplete or overfish a species. Assess a scenario in full before choosing it.")
        yield Table(title, header, rows, note).trimmed()


def _listing(batch: Batch, lines: Sequence[SummaryRow]) -> Table:
    paths = [path for path in batch.varied if path != "model"]
    paths = paths if len(paths) <= MAX_INPUTS else []
    rows: list[list[Cell]] = [
        [
            _name(line),
            line.submission.fishery if "model" in batch.varied else None,
            *(given(value) if isinstance(value, float) else value for value in map(line.inputs.get, paths)),
            line.badge or line.submission.get_status_display(),
            Badge.standing(line.standing) if line.standing else None,
            _warning_count(line),
        ]
        for line in lines[:MAX_LISTED]
    ]
    header = [
        _("Scenario"),
        _("Fishery"),
        *map(input_title, paths),
        _("Outcome"),
        _("Standing"),
        _("Warnings"),
    ]
    notes = [_("The summary table, in Excel or CSV, has every scenario with its figures and warnings.")]
    if len(lines) > MAX_LISTED:
        notes.insert(0, words.fill(_("Only the first {count} are listed."), count=MAX_LISTED))
    return Table(_("Inputs and outcome"), header, rows, words.sentences(*notes)).trimmed()


def _warnings(lines: Sequence[SummaryRow]) -> Iterator[Block]:
    """The scenarios' warnings. Those with the wanted outcome come first, since one may be chosen."""
    warned = sorted((line for line in lines if line.cautions), key=lambda line: not line.is_wanted)
    yield from Bullets.if_any(
        f"{_name(line)}: {words.sentences(*line.cautions)}" for line in warned[:MAX_WARNINGS]
    )
    if len(warned) > MAX_WARNINGS:
        yield Paragraph(_("The summary table has the warnings of the other scenarios."))


def _name(line: SummaryRow) -> str:
    return f"{line.position}. {line.submission}"


def _warning_count(line: SummaryRow) -> Cell:
    return given(len(line.cautions)) if line.cautions else None
