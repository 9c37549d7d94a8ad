"""This app's part in the walk over every route."""

from fishery.work import actions as work
from models_core import Text
from tests.fishery.rules import ACCOUNT, SECRET
from tests.fishery.workbench.samples import finish, submit

RULES = {ACCOUNT: "workbench/new/"}
SHARED = ["workbench.Analysis"]


def populate(site):
    analysis = submit(site.people.author, "logistic-map", "solutions", Text(en=SECRET, es=SECRET))
    work.move(site.people.author, analysis, site.people.project)
    if site.finished:
        finish(analysis)
    site.values["workbench/"] = site.values["api/v1/analyses"] = {"pk": analysis.pk, "id": analysis.pk}
