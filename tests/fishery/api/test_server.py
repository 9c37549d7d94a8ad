import io
import json
from concurrent.futures import ThreadPoolExecutor
from urllib.request import ProxyHandler, Request, build_opener

from pypdf import PdfReader

from tests.fishery.processes import wait_for
from tests.fishery.stocks import samples


def test_a_script_that_repeats_itself_gets_one_batch_and_its_results_and_then_catch_advice(on_servers):
    assert on_servers.run("adduser", "analyst").returncode == 0
    (token,) = on_servers.run("token", "analyst").stdout.splitlines()

    def call(path, body=None):
        headers = {"Authorization": f"Bearer {token}", "Idempotency-Key": path, "Accept-Language": "en"}
        request = Request(f"{on_servers.url}/api/v1/{path}", body and json.dumps(body).encode(), headers)
        with build_opener(ProxyHandler({})).open(request, timeout=60) as response:
            return json.load(response) if "json" in response.headers["Content-Type"] else response.read()

    body = {"scenarios": [{"model": "river", "parameters": {"E1": effort}} for effort in (1, 0.6)]}
    with on_servers.serving(), ThreadPoolExecutor(8) as pool:
        (batch,) = set(pool.map(lambda _: call("batches", body)["id"], range(8)))
        assert call("scenarios")["count"] == 2
        wait_for(lambda: call(f"batches/{batch}")["status"] == "done", "the batch")
        ids = [one["id"] for one in call(f"batches/{batch}/scenarios")["items"]]
        assert [call(f"scenarios/{pk}")["result"]["region"] for pk in ids] == ["predator-loss", "coexistence"]
        assert b"Predator loss,Catfish" in call(f"batches/{batch}/summary.csv")

        pk = call("advice", samples.plan() | {"name": "Bocachico"})["id"]
        wait_for(lambda: call(f"advice/{pk}")["status"] not in ("queued", "running"), "the advice")
        stored, pdf = call(f"advice/{pk}"), call(f"advice/{pk}/report.pdf?language=es")
    assert (stored["status"], stored["result"]["basis"]) == ("done", "state-space")
    assert stored["catch"] == stored["result"]["catch"] == samples.advice().catch
    page = PdfReader(io.BytesIO(pdf)).pages[0].extract_text()
    assert all(words in page for words in ("Bocachico", "no debe superar", "analyst", pk))
