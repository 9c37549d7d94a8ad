from pathlib import Path
from string import Formatter

from babel.messages.extract import extract_from_dir

import models_core
from models_core.language import Text, say, spanish


def fields(template):
    return {name for _, name, _, _ in Formatter().parse(template) if name}


def test_every_message_has_a_translation_with_the_same_fields():
    found = extract_from_dir(Path(models_core.__file__).parent, keywords={"say": None})
    messages = {message for _, _, message, _, _ in found}
    assert messages == spanish().keys()
    assert all(fields(message) == fields(spanish()[message]) for message in messages)


def test_values_follow_each_language():
    text = say("{a}: {b}", a=0.75, b=[Text(en="prey", es="presa"), "x", "{y}"])
    assert (text.into("en"), text.into("es-CO")) == ("0.75: prey, x, and {y}", "0,75: presa, x y {y}")


def test_a_negative_number_has_a_minus_sign():
    assert say("{a} {b}", a=-0.07, b=-0.0) == Text(en="−0.07 0", es="−0,07 0")
