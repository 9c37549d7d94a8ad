"""Text in both of the service's languages, without Django."""

from collections.abc import Iterable, Sequence
from functools import cache
from importlib.resources import files
from io import BytesIO
from typing import Any

from babel.lists import format_list
from babel.messages.pofile import read_po
from pydantic import BaseModel, ConfigDict, model_validator


class Text(BaseModel):
    """A label or message in English (`en`) and Spanish (`es`). Where one is read, a string serves as both.

    Example:
        >>> Text(en="Prey", es="Presa").into("es-CO")
        'Presa'
    """

    model_config = ConfigDict(frozen=True, extra="forbid")

    en: str
    es: str

    @model_validator(mode="before")
    @classmethod
    def _from_plain(cls, data: Any) -> Any:
        return {"en": data, "es": data} if isinstance(data, str) else data

    def into(self, language: str | None) -> str:
        """The Spanish text for a language code that starts with "es", and otherwise the English."""
        return self.es if (language or "").lower().startswith("es") else self.en

    def __str__(self) -> str:
        return self.en


Value = str | float | Text


def say(template: str, **values: Value | Sequence[Value]) -> Text:
    """Fill an English template and its translation. Sequences read "a, b and c"."""

    def fill(pattern: str, language: str) -> str:
        return pattern.format(**{key: _show(value, language) for key, value in values.items()})

    return Text(en=fill(template, "en"), es=fill(spanish().get(template, template), "es"))


def joined(sentences: Iterable[Text]) -> Text:
    texts = list(sentences)
    return Text(en=" ".join(text.en for text in texts), es=" ".join(text.es for text in texts))


def format_ranges(numbers: Sequence[int]) -> list[str]:
    """Write ascending whole numbers with each consecutive run as a range.

    Example:
        >>> format_ranges([1990, 1991, 1992, 1995])
        ['1990–1992', '1995']
    """
    known = set(numbers)
    starts = [number for number in numbers if number - 1 not in known]
    ends = [number for number in numbers if number + 1 not in known]
    return [str(a) if a == b else f"{a}–{b}" for a, b in zip(starts, ends, strict=True)]


@cache
def spanish() -> dict[str, str]:
    catalogues = (BytesIO(file.read_bytes()) for file in files("models_core").joinpath("locale/es").iterdir())
    entries = (entry for catalogue in catalogues for entry in read_po(catalogue))
    return {str(entry.id): str(entry.string) for entry in entries if entry.id and entry.string}


def _show(value: Value | Sequence[Value], language: str) -> str:
    if isinstance(value, Text):
        return value.into(language)
    if isinstance(value, str):
        return value
    if isinstance(value, Sequence):
        return format_list([_show(item, language) for item in value], locale=language)
    digits = f"{'−' if value < 0 else ''}{abs(value):.12g}"
    return digits.replace(".", ",") if language == "es" else digits
