"""The two ways a call can fail: the input is wrong, or the computation could not be done."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches

from models_core.language import Text, say


@dataclass(frozen=True)
class Problem:
    """One fault in an input: the path of its `field`, such as `parameters.F1`, and a `message`."""

    field: str
    message: Text

    def into(self, language: str | None) -> str:
        """The field and the message as one line, in the language with this code."""
        message = self.message.into(language)
        return f"{self.field}: {message}" if self.field else message


class InvalidScenario(ValueError):
    """Invalid input. `problems` lists every `Problem` found, so that all can be corrected at once.

    Example:
        >>> print(InvalidScenario([Problem("parameters.F", say("Must be zero or more."))]))
        parameters.F: Must be zero or more.
    """

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = list(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        return "\n".join(problem.into("en") for problem in self.problems)


class ComputationError(RuntimeError):
    """Valid input whose solution the engine could not compute. `message` is a `Text` that says why."""

    def __init__(self, message: Text) -> None:
        self.message = message
        super().__init__(message)


def unknown(field: str, name: str, known: Iterable[str]) -> Problem:
    """The problem for a name that is not known, with a suggestion of the nearest one that is."""
    names = list(known)
    shown = name[:60]
    if not names:
        return Problem(field, say("“{name}” is not known. There are none to choose.", name=shown))
    folded = {option.lower(): option for option in reversed(names)}
    near = get_close_matches(shown.lower(), folded, n=1, cutoff=0.5)
    if near:
        message = say(
            "“{name}” is not known. Did you mean “{near}”? Allowed: {names}.",
            name=shown,
            near=folded[near[0]],
            names=", ".join(names),
        )
    else:
        message = say("“{name}” is not known. Allowed: {names}.", name=shown, names=", ".join(names))
    return Problem(field, message)
