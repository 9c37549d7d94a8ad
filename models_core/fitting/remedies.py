"""The data or the change of plan that would mend each check that a fit can fail."""

from collections.abc import Iterable

from models_core.language import Text, say


def remedies(codes: Iterable[str]) -> list[Text]:
    """Return what would mend the failed checks with these codes, without repeating a remedy.

    The code `start` stands for a check of agreement that failed because a lower start fits better.
    """
    contrast = say(
        "Fit again with a value from other studies, such as the growth rate. Data from years of lighter "
        "fishing, in which the stock recovers, would also help."
    )
    fewer = say("Estimate fewer values, or bring in some of them from other studies.")
    climate = say(
        "If climate drives the stock, set catches from a survey each season. Otherwise, fit again with a "
        "less noisy index, such as a standardised catch per unit effort."
    )
    changes = say("Check whether the gear, the fishing grounds or the sampling changed over the years.")
    latest = say("Check the latest catches and indices, and fit again as each year is added.")
    by_code = {
        "convergence": fewer,
        "starts": fewer,
        "bounds": contrast,
        "identified": contrast,
        "catches": say("Check that the catches are all in the same unit and all come from this stock."),
        "process": climate,
        "noise": say(
            "Fit again with a prior on the process error, such as a median of 0.12 and a CV of 0.3."
        ),
        "shape": say("Fit again with the curve of Schaefer or of Fox."),
        "growth": say("Fit again with a prior on the growth rate r, from studies of this or a like species."),
        "initial": say("Check the first years of the index, or fit again with a prior on B0/K."),
        "agreement": climate,
        "start": say("Fit again, estimating the size of the stock in the first year."),
        "runs": changes,
        "residuals": changes,
        "retrospective": latest,
        "hindcast": latest,
        "contrast": contrast,
        "length": say("Add more years of the index, up to the present."),
    }
    return list(dict.fromkeys(by_code[code] for code in codes))
