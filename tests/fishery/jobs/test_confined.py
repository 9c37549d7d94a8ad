import os
import sys

import pytest

import models_core
from fishery.jobs import confined
from models_core.dynamics.system import system_of


def test_the_answer_comes_back_whatever_the_call_prints():
    assert confined.run(print, "noise") is None
    assert confined.run(divmod, 7, 2) == (3, 1)


def test_the_calls_own_error_is_raised():
    with pytest.raises(ZeroDivisionError):
        confined.run(divmod, 7, 0)


@pytest.mark.parametrize(("call", "limit"), [((pow, 9, 9**9), "time"), ((bytearray, 1 << 31), "memory")])
def test_a_limit_is_a_named_outcome(call, limit):
    with pytest.raises(confined.LimitReached) as raised:
        confined.run(*call, seconds=0.2)
    assert raised.value.limit == limit and limit in raised.value.message.en
    assert raised.value.message.es != raised.value.message.en


def test_a_library_that_gives_up_for_want_of_memory_has_met_the_limit():
    with pytest.raises(confined.LimitReached, match="memory"):
        confined.run(sys.exit, "OpenBLAS error: Memory allocation still failed after 10 retries, giving up.")


def test_the_secrets_stay_behind(monkeypatch):
    monkeypatch.setenv("SUBIENDA_SECRET_KEY", "made up for this test")
    assert confined.run(os.getenv, "SUBIENDA_SECRET_KEY") is None


@pytest.mark.slow
def test_only_a_definition_that_is_not_yet_compiled_is_prepared_under_the_limits(settings):
    settings.EQUATION_SECONDS = 0.001
    river = models_core.models()["river"]
    system_of(river.choose({}))
    for known in ({"model": "river"}, {"model": river}, models_core.validate({"model": river})):
        confined.prepare(known)
    with pytest.raises(confined.LimitReached):
        confined.prepare({"model": {"states": {"never_compiled": {"rate": "1", "initial": 1}}}})
