"""The regions, or classes of outcome, which follow from the roles of the states that are lost."""

from collections.abc import Collection, Mapping
from typing import Literal, get_args

from models_core.language import Text, say

Role = Literal["prey", "predator", "stock", "nuisance", "pressure"]
Region = Literal[
    "extinction", "predator-loss", "prey-loss", "stock-loss", "algae-free", "coexistence", "persistence"
]
REGIONS: tuple[Region, ...] = get_args(Region)
VALUED_ROLES: tuple[Role, ...] = ("prey", "predator", "stock")

_FIRST_LOSS: dict[Role, Region] = {
    "predator": "predator-loss",
    "prey": "prey-loss",
    "stock": "stock-loss",
    "nuisance": "algae-free",
}


def region_of(roles: Mapping[str, Role], lost: Collection[str], *, one_species: bool) -> Region:
    valued = [state for state, role in roles.items() if role in VALUED_ROLES]
    if valued and all(state in lost for state in valued):
        return "extinction"
    for role, region in _FIRST_LOSS.items():
        if any(roles[state] == role for state in lost):
            return region
    return "persistence" if one_species else "coexistence"


def region_name(region: str | None) -> Text:
    """The name of a `region`, one of `REGIONS`, as a `Text`. None or any other code gives "Undetermined".

    Example:
        >>> region_name("predator-loss").en
        'Predator loss'
    """
    return {
        "extinction": say("Extinction"),
        "predator-loss": say("Predator loss"),
        "prey-loss": say("Prey loss"),
        "stock-loss": say("Stock loss"),
        "algae-free": say("Algae-free"),
        "coexistence": say("Coexistence"),
        "persistence": say("Persistence"),
    }.get(region or "") or say("Undetermined")
