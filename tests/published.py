"""Where other people's data is kept: beside the checkout, as it may not be copied into it."""

from pathlib import Path

PUBLISHED = Path(__file__).parents[2] / "shared" / "data"
