"""The data or the change of plan that would mend each check that a fit can fail."""

from collections.abc import Iterable

from models_core.language import Text, say


def remedies(codes: Iterable[str]) -> list[Text]:
    """Return what would mend the failed checks with these codes, without repeating a remedy."""
    contrast = say(
        "Add years in which fishing eased and the stock recovered, or bring in a value from other studies, "
        "such as the growth rate."
    )
    by_code = {
        "convergence": say("Estimate fewer values, or bring in some of them from other studies."),
        "bounds": contrast,
        "identified": contrast,
        "catches": say("Check that the catches are all in the same unit and all come from this stock."),
        "agreement": say(
            "Use an index that follows abundance more closely, such as a survey or a standardised catch per "
            "unit effort. If climate drives the stock, set catches from a survey each season."
        ),
        "runs": say("Check whether the gear, the fishing grounds or the sampling changed over the years."),
        "retrospective": say("Check the latest catches and indices, and fit again as each year is added."),
        "contrast": contrast,
        "length": say("Add more years of the index, up to the present."),
    }
    return list(dict.fromkeys(by_code[code] for code in codes))
