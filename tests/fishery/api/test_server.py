import json
from concurrent.futures import ThreadPoolExecutor
from urllib.request import ProxyHandler, Request, build_opener

from tests.fishery.processes import wait_for


def test_a_script_that_repeats_itself_gets_one_batch_and_its_results(on_servers):
    assert on_servers.run("adduser", "analyst").returncode == 0
    (token,) = on_servers.run("token", "analyst").stdout.splitlines()

    def call(path, body=None):
        headers = {"Authorization": f"Bearer {token}", "Idempotency-Key": "plan", "Accept-Language": "en"}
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
