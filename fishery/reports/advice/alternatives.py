"""What page one leaves to the Options section: a closed season instead, and the settings to keep clear of."""

from fishery.reports import words
from fishery.reports.advice.seasons import shortest_season
from fishery.reports.advice.warnings import pitfalls
from fishery.reports.document import Bullets
from models_core import Result


def alternatives(result: Result) -> list[Bullets]:
    return Bullets.if_any(filter(None, [words.sentences(*shortest_season(result)), *pitfalls(result)]))
