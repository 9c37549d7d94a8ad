"""This app's part in the walk over every route. It has only the routes that all work shares."""

from tests.fishery.rules import SECRET
from tests.fishery.stocks import samples

RULES = {}
SHARED = ["stocks.CatchAdvice"]


def populate(site):
    pk = samples.submit(site.people.author, samples.short_plan() | {"name": SECRET}, site.people.project).pk
    site.values["advice/"] = site.values["api/v1/advice"] = {"pk": pk, "id": pk}
