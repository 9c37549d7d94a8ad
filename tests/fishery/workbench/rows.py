"""This app's rows in a stored backup."""

from fishery.work import actions as work
from tests.fishery.workbench.samples import finish, submit

# One for each type of finding that is small enough to keep.
KEPT = {
    "logistic-map": [
        "solutions",
        "cobweb",
        "newton",
        "symbolic",
        "equilibria",
        "portrait",
        "lyapunov-function",
    ],
    "harmonic-oscillator": ["hamiltonian"],
}


def fill(team):
    for example, analyses in KEPT.items():
        for analysis in analyses:
            work.move(team.author, finish(submit(team.author, example, analysis)), team.project)
