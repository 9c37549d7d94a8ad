"""This app's rows in a stored backup: advice on each basis."""

from tests.fishery.agency import finish_jobs
from tests.fishery.stocks import samples


def fill(team):
    choices = {"years": 2, "previous_advice": 2000, "options": [1500], "rule": {"ceiling": None}}
    samples.submit(team.author, samples.plan() | choices | {"name": "Recurso sintético"}, team.project)
    samples.submit(team.author, samples.short_plan() | {"rule": "ices"})
    samples.submit(team.author, {"series": samples.short_plan()["series"] | {"indices": {}}})
    finish_jobs()
