"""The colours of reports, which report.css repeats.

Green is kept for an objective that is met. A region alone may be unwanted or depleted, so regions take the
other colours of the colour-blind-safe Okabe-Ito set, and a violet.
"""

from typing import Any

# A style holds the keyword arguments of a matplotlib line or mark.
Style = dict[str, Any]

REGION_COLOURS = {
    "extinction": "#d55e00",
    "predator-loss": "#e69f00",
    "prey-loss": "#f0e442",
    "stock-loss": "#cc79a7",
    "algae-free": "#56b4e9",
    "coexistence": "#8c7ad1",
    "persistence": "#0072b2",
    "undetermined": "#bbbbbb",
}
INK = "#1c2733"
MUTED = "#55626e"
LINE = "#d5dbe0"
WASH = "#f2f5f7"
ACCENT = "#14506b"

BAND, ARROW = "#c9dbe3", "#aab4bd"  # for an interval around a line, and for a vector field
DANGER, DANGER_WASH = "#a3261b", "#fdf0ee"
STANDING_COLOURS = {"safe": "#009e73", "at-risk": "#f2b701", "unsafe": "#b2182b"}
# The others are for badges that show a behaviour, or how a policy stands against the risk limit.
BADGE_COLOURS = STANDING_COLOURS | {
    "neutral": ACCENT,
    "meets": "#2e7d32",
    "unsure": "#8a8a8a",
    "fails": DANGER,
}


def colour(region: str | None) -> str:
    return (REGION_COLOURS | BADGE_COLOURS)[region or "undetermined"]


def tint(region: str | None) -> str:
    """The region's colour, pale enough to carry text."""
    return "#" + bytes(round(255 - (255 - part) * 0.18) for part in bytes.fromhex(colour(region)[1:])).hex()
