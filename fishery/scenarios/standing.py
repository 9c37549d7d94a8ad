"""What the live preview says about the objective and the catch, at the scenario's own values."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from fishery.reports import populations, words
from fishery.reports.document import Badge
from fishery.reports.rounding import DOWN, given_percent, number, percent
from fishery.reports.words import fill
from models_core import Model, Verdict
from models_core.definition import Case, names_in


def badge(case: Case, verdict: Verdict) -> Badge | None:
    """The standing as far as it goes. It is never "safe", which needs the risk."""
    if case.model.is_real:
        return None
    if verdict.meets is False:
        return Badge.standing("unsafe")
    if not verdict.meets or (case.estimate and case.estimate.is_unusable):
        return Badge.standing(None)
    return Badge("neutral", _("Risk not yet computed"))


def sentences(case: Case, verdict: Verdict) -> list[str]:
    """What is lost, and why the objective is or is not met."""
    model = case.model
    if model.is_real:
        return []
    gone = populations.species(model, verdict.lost, {state.role for state in model.states.values()})
    texts = [f"{words.capital(populations.disappear(model, gone))}."] if gone else []
    if verdict.meets is False:
        texts += _failings(case, verdict, gone)
    elif verdict.meets and case.estimate and case.estimate.is_unusable:
        texts.append(_("The fit behind these values is unusable, so the objective cannot be judged."))
    elif verdict.meets and not verdict.depletion:
        texts.append(_("The wanted outcome is reached at these values. Only the region is judged."))
    elif verdict.meets:
        texts.append(_("The objective is met at these values."))
        if verdict.overfishing:
            texts.append(_("There is overfishing, which this objective allows."))
    return texts


def _failings(case: Case, verdict: Verdict, gone: list[str]) -> Iterator[str]:
    model = case.model
    if verdict.region != case.target and not set(gone) & set(verdict.below_limit):
        yield fill(_("The wanted outcome is “{region}”."), region=words.region(case.target))
    for key in verdict.below_limit:
        if key not in gone and (share := verdict.depletion[key]) is not None:
            yield fill(
                _("That leaves {share} of the unfished level of {species}; the limit is {limit}."),
                species=populations.names(model, [key]),
                share=percent(share, DOWN),
                limit=given_percent(case.objective.limit),
            )
    overfished = dict.fromkeys(_species(model, lever) for lever in verdict.overfishing)
    if (left := [key for key in overfished if key not in gone]) and not case.objective.allow_overfishing:
        yield fill(_("There is overfishing of {species}."), species=populations.names(model, left))


def _species(model: Model, lever: str) -> str:
    catch = model.parameters[lever].catch
    assert catch
    return populations.species_of(model, catch.state)


def catches(case: Case, verdict: Verdict) -> Iterator[str]:
    """A sentence for each fishery, with its whole catch at the start and in the long run."""
    model = case.model
    for lever, *_others in () if model.is_real else model.fisheries:
        catch = model.parameters[lever].catch
        assert catch
        if lever not in verdict.yields:
            needed = names_in(model.tree(catch.formula)) | names_in(model.tree(catch.closed))
            if missing := sorted(needed - {*case.parameters, *model.states}):
                template = _("To see the catch and judge the limit, give {names} under “Other parameters”.")
                yield fill(template, names=words.all_of(missing))
            continue
        title = _("Total catch")
        if model.fisheries[1:]:
            title = fill(_("Catch of {species}"), species=populations.names(model, [_species(model, lever)]))
            if sum(_species(model, group[0]) == _species(model, lever) for group in model.fisheries) > 1:
                title += f" ({lever})"
        start, end = (
            _("unknown") if value is None else number(value)
            for value in (verdict.starting_yields[lever], verdict.yields[lever])
        )
        template = _("{title}: {start} at the start and {end} in the long run ({unit}).")
        yield fill(template, title=title, start=start, end=end, unit=words.yield_unit(model, catch.state))
