"""This app's rows in a stored backup."""

from fishery.fits import actions
from tests.fishery.agency import finish_jobs
from tests.fishery.fits import samples


def fill(team):
    plan = samples.plan() | {"name": "Serie sintética", "priors": {"r": {"median": 0.4, "cv": 0.5}}}
    production = actions.submit(team.author, plan, team.project)
    model = {"scenario": {"model": "logistic"}, "estimate": ["r"], "drives": {"F": {"column": "Catch (t)"}}}
    actions.submit(team.author, plan | model | {"name": "Serie sintética, en tiempo continuo"})
    noisy = actions.submit(team.author, samples.state_space_plan() | {"name": "Espacio de estados"})
    finish_jobs()
    for fit in (production, noisy):
        fit.refresh_from_db()
        actions.use(team.author, fit)
    finish_jobs()
