"""A state-space fit through the command line, the form and the report."""

import json

import pytest
from django.core.management import call_command

from tests.fishery.fits import samples


def test_the_command_fits_a_series_with_a_gap(capsys, tmp_path):
    lines = samples.EXAMPLE.read_text().splitlines()
    (path := tmp_path / "gap.csv").write_text("\n".join(lines[:9] + lines[10:]))
    plans = []
    for more in (["--index-time", "0.5"], ["--initial", "K"]):
        call_command("fit", path, "--method", "state-space", "--json", *more)
        printed = json.loads(capsys.readouterr().out)
        assert printed["ices_catch"] > 0 and printed["grade"] in ("sound", "caution")
        plans.append((printed["plan"]["initial"], set(printed["plan"]["series"]["times"].values())))
    assert plans == [("free", {0.5}), ("K", set())]


@pytest.mark.parametrize(
    ("options", "said"),
    [("--index-time 0.5", "needs --method state-space"), ("--method state-space --refits 50", "no refits")],
)
def test_the_command_refuses_an_option_of_the_other_method(capsys, options, said):
    with pytest.raises(SystemExit) as end:
        call_command("fit", samples.EXAMPLE, *options.split())
    assert end.value.code == 2 and said in capsys.readouterr().err
