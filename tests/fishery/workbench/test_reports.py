import io

import pytest
from django.utils import translation
from pypdf import PdfReader

from fishery import reports
from fishery.reports.document import Alert, Figure
from fishery.workbench import report, tables
from models_core import workbench
from tests.models_core.workbench.samples import run, system

CASES = {
    "solutions": ("leslie", {}, "Where each solution ends"),
    "portrait": ("river", {"horizon": 5}, "They are drawn with z"),
    "equilibria": ("river", {}, "saddle"),
    "symbolic": ("logistic-map", {}, "The list is complete"),
    "bifurcation": ("logistic", {}, "Transcritical"),
    "lyapunov": ("logistic", {}, "Lyapunov spectrum"),
    "cobweb": ("logistic-map", {}, "0.687500"),
    "iterates": ("logistic-map", {}, "f²(x)"),
    "periodic-points": ("quadratic-map", {"period": 2}, "does not prove that there are no others"),
    "orbit-diagram": ("logistic-map", {"transient": 100}, "after 100 steps"),
    "julia": ("quadratic-map", {"size": 20}, "further than 2"),
    "mandelbrot": ("quadratic-map", {"size": 20}, "The orbit starts with x"),
    "newton": ("logistic-map", {}, "The steps converged"),
    "hamiltonian": ("harmonic-oscillator", {}, "This relies on b = 0"),
    "lyapunov-function": (system({"x": "cos(x) - x"}), {}, "Only sampled, not proved"),
    "dulac-function": ("van-der-pol", {"ranges": {}}, "Refuted"),
    "stochastic": ("stochastic-si", {"runs": 10, "steps": 200}, "One noise moves all the states"),
}


def built(finding):
    with translation.override("en"):
        return report.build(finding)


def words(document):
    texts = [str(vars(block) | {"svg": ""}) for block in document.blocks]
    return " ".join(texts).replace("\\xa0", " ")


@pytest.mark.slow
@pytest.mark.parametrize("analysis", workbench.REQUESTS)
def test_every_analysis_has_its_report_and_data(analysis):
    model, options, said = CASES[analysis]
    finding = run(model, analysis, **options)
    document = built(finding)
    assert said in words(document)
    assert any(isinstance(block, Figure) for block in document.blocks) == (
        analysis not in ("equilibria", "symbolic")
    )
    if table := tables.data_table(finding):
        assert {len(row) for row in table[1]} == {len(table[0])}
    else:
        assert analysis in ("equilibria", "symbolic", "lyapunov")


def test_a_solution_that_never_starts_has_a_reason_and_no_empty_picture():
    blocks = built(run(system({"x": "1/x"}, 0, discrete=True), "solutions")).blocks
    assert isinstance(blocks[0], Alert) and "divides by zero" in blocks[0].text
    assert not any(isinstance(block, Figure) for block in blocks)


def test_a_report_in_spanish_says_that_it_is_a_proof_and_where():
    with translation.override("es"):
        pdf = reports.to_pdf(report.build(run("van-der-pol", "dulac-function")))
    text = " ".join(PdfReader(io.BytesIO(pdf)).pages[0].extract_text().split())
    assert "Demostrado" in text and "−0,9 ≤ x ≤ 0,9" in text
