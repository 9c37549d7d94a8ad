"""The models that a scenario may be about: the catalogue's, and the own models that a user can see."""

from dataclasses import dataclass, field

import models_core
from fishery.accounts.models import User
from fishery.equations import library
from fishery.scenarios.models import Submission
from models_core import Model


@dataclass(frozen=True)
class Family:
    """A model with all its alternative equations (`forms`), and the `key` that names it in addresses."""

    key: str
    model: Model = field(compare=False)

    @property
    def reference(self) -> str | Model:
        """What a scenario stores as its model: the catalogue name, or an own model's whole definition."""
        return self.key if self.key in models_core.models() else self.model


def catalogue() -> dict[str, Family]:
    return {name: Family(name, model) for name, model in models_core.models().items()}


def find(user: User, key: str) -> Family | None:
    """The catalogue model with this key, or the version of an own model if the user may see it."""
    if key in models_core.models():
        return catalogue()[key]
    version = library.find(user, key)
    return Family(version.key, version.model) if version else None


def of(submission: Submission) -> Family | None:
    """The model of a stored scenario. Whoever sees the scenario may use it, even if it is a private one."""
    return Family(submission.model, submission.definition) if submission.definition else None


def own(user: User) -> list[Family]:
    """The latest usable version of each own model that the user may see."""
    return [Family(version.key, version.model) for version in library.offered(user)]
