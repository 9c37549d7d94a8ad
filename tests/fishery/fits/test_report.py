"""Page one of a fit's own report."""

import pytest
from django.utils import translation

from fishery.fits import report
from fishery.fits.reading import read_series
from fishery.fits.report import findings
from fishery.reports.document import Figure
from fishery.reports.formats.text import plain_text
from models_core import fit
from tests.fishery.fits import samples
from tests.fishery.reports.samples import squeezed
from tests.models_core.fitting.stocks import simulated


def page_one(result, language="en"):
    with translation.override(language):
        return squeezed(plain_text("", "", findings.summary(result).blocks))


def test_an_unusable_fit_gives_no_status_and_says_what_would_mend_it():
    result = fit({"series": simulated(history="light")[0], "refits": 19})
    text = page_one(result)
    assert "is unusable" in text and "What would mend it" in text and "MSY" not in text
    assert "No utilizable" in page_one(result, "es") and "RMS" not in page_one(result, "es")
    titles = [block.title for block in report.build(result).blocks if isinstance(block, Figure)]
    assert titles and not any("Kobe" in title for title in titles)


def test_a_depleted_stock_is_not_offered_its_msy():
    series, biomass = simulated(history="one way", sigma=0.02)
    result = fit({"series": series | {"unit": "t"}, "refits": 19})
    text = page_one(result)
    assert not result.trusted and "unusable" not in text and "points to overfishing" in text
    assert f"That year's catch was {series['catches']['catch'][-1]:.0f} t." in text
    amount = float(text.partition("In 2015, fishing at F_MSY would take about ")[2].split()[0])
    assert amount == pytest.approx(0.2 * biomass[-1], rel=0.1)


def test_a_fit_whose_start_the_data_reject_is_to_be_repeated():
    text = page_one(fit({"series": simulated(start=0.5, sigma=0.03)[0], "refits": 19}))
    assert "Fit again, estimating the size" in text and "For advice, use the fit" not in text


@pytest.mark.parametrize(
    ("header", "unit"),
    [
        ("Captura (t)", "t"),
        ("Captura en toneladas", "toneladas"),
        ("Desembarque en miles de toneladas", "miles de toneladas"),
        ("catch_kg", "kg"),
        ("Catch 10^3 t", ""),
        ("Catch", ""),
    ],
)
def test_the_unit_comes_from_the_header(header, unit):
    rows = "".join(f"{2000 + k},{10 + k},{30 - k}\n" for k in range(6))
    assert read_series(f"Year,{header},CPUE\n{rows}".encode()).series.unit == unit


def test_a_unit_can_be_typed(analyst, client):
    address = f"{samples.finished(analyst).get_absolute_url()}copy/"
    answer = client.post(address, {"growth": "fox", "start": "K", "unit": "kg"}, follow=True)
    assert answer.context["work"].plan.series.unit == "kg"


def test_the_annex_says_what_was_used_as_what():
    with translation.override("es"):
        blocks = report.build(samples.result()).sections[-1].blocks
    assert any("Captura: «Catch (t)». Unidad: t." in getattr(block, "items", ()) for block in blocks)
