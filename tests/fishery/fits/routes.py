"""This app's part in the walk over every route."""

from fishery.fits import actions
from fishery.work.uploads import keep_upload
from tests.fishery.fits import samples
from tests.fishery.rules import ACCOUNT, CHANGE, PRIVATE, SECRET, SEE

RULES = {
    ACCOUNT: "fits/new/ fits/example.csv",
    SEE: "fits/<pk>/copy/",
    CHANGE: "fits/<pk>/use/ api/v1/fits/<id>/use",
    PRIVATE: "fits/uploads/<pk>/ fits/uploads/<pk>/options/",
}
SHARED = ["fits.Fit"]


def populate(site):
    author, project = site.people.author, site.people.project
    if site.finished:
        pk = samples.finished(author, SECRET, project).pk
    else:
        pk = actions.submit(author, samples.plan() | {"name": SECRET}, project).pk
    site.values["fits/"] = site.values["api/v1/fits"] = {"pk": pk, "id": pk}
    site.values["fits/uploads/"] = {"pk": keep_upload(author, SECRET, samples.EXAMPLE.read_bytes()).pk}
