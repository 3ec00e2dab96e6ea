"""Settings, probes, metrics, the ASGI entry and the OpenAPI document."""

import json
import re
import subprocess
import sys
import tomllib

import httpx
import pytest
from prometheus_client.parser import text_string_to_metric_families

from cloudvista.errors import InputError
from cloudvista.settings import Settings, conf_file, load_settings
from tests.processes import ROOT, Server, cloudvista, end, wait_until
from tests.service.work import family, living, refusal, small_table


def test_a_flag_beats_a_variable_which_beats_the_file(tmp_path, monkeypatch):
    (tmp_path / "cloudvista.toml").write_text("port = 1\nmax_queued = 1\nmax_upload_bytes = 1\n")
    monkeypatch.setenv("CLOUDVISTA_CONF_DIR", str(tmp_path))
    monkeypatch.setenv("CLOUDVISTA_PORT", "2")
    monkeypatch.setenv("CLOUDVISTA_MAX_QUEUED", "2")
    monkeypatch.setenv("CLOUDVISTA_MAX_UPLOAD_BYTES", "")
    settings = load_settings(port=3, max_queued=None)
    assert (settings.port, settings.max_queued, settings.max_upload_bytes) == (3, 2, 1)


@pytest.mark.parametrize(
    ("name", "value", "cause"),
    [
        ("PORT", "many", "port"),
        ("DATA_ROOTS", "[oops", "data_roots"),
        ("CORS_ORIGINS", "*", "each origin in full"),
        ("CONF_DIR", "no-such-folder", "not a folder"),
    ],
)
def test_a_wrong_setting_is_named(monkeypatch, name, value, cause):
    monkeypatch.setenv(f"CLOUDVISTA_{name}", value)
    with pytest.raises(InputError, match=cause):
        load_settings()


def test_the_shipped_file_explains_every_setting_and_holds_the_defaults():
    text = conf_file("cloudvista.toml").read_text()
    assert set(re.findall(r"(?m)^(?:# )?(\w+) = ", text)) == set(Settings.model_fields)
    for name in tomllib.loads(text):
        assert getattr(load_settings(), name) == Settings.model_fields[name].default


def test_a_port_in_use_is_explained(server, tmp_path):
    ran = cloudvista("serve", "--port", httpx.URL(server.url).port, cwd=tmp_path)
    assert ran.returncode == 2
    assert "Choose another --port" in ran.stderr


def test_metrics_count_requests_by_route_and_work_by_outcome(server, batch):
    server.http.get(f"/v1/batches/{batch['id']}")
    families = text_string_to_metric_families(server.http.get("/metrics").text)
    seen = [(sample.name, *sample.labels.values()) for each in families for sample in each.samples]
    assert ("cloudvista_request_seconds_count", "GET", "/v1/batches/{id}", "200") in seen
    assert ("cloudvista_work_seconds_count", "batch", "done") in seen
    assert ("cloudvista_work", "queued") in seen


def test_a_service_whose_spark_cannot_start_is_live_but_not_ready_and_says_why(server, tmp_path):
    (conf := tmp_path / "conf").mkdir()
    (conf / "spark-defaults.conf").write_text("spark.driver.memory nonsense\n")
    with Server(tmp_path, env={"SPARK_CONF_DIR": str(conf)}) as broken:
        assert broken.http.get("/health").json()["status"] == "ok"
        refusal(broken.http.get("/ready"), 503)
        request = {"source": small_table(broken, "table.parquet")}
        asked = {"dataset": broken.finish("datasets", **request)["id"]}
        failed = broken.http.post("/v1/batches?wait=170", json=asked).json()
        assert "Spark did not start" in failed["error"]
    wait_until(lambda: server.http.get("/ready").is_success, "a sound service to be ready")


def test_uvicorn_serves_the_asgi_entry_and_stops_without_orphans(tmp_path, monkeypatch):
    monkeypatch.setenv("CLOUDVISTA_DATA_ROOTS", str(tmp_path))
    command = [sys.executable, "-m", "uvicorn", "--app-dir", ROOT, "api.main:app"]
    with Uvicorn(tmp_path, command=command) as service:
        source = f"data/{small_table(service, 'table.parquet')}"
        assert service.finish("datasets", source=source)["rows"] == 3000
        whole_root = service.http.post("/v1/datasets", json={"source": "."})
        assert "own workspace" in refusal(whole_root, 403)
        members = family(service)
        service.process.terminate()
        service.process.wait(120)
        wait_until(lambda: not living(members), "the JVM and its workers to end")


class Uvicorn(Server):
    def _address(self):
        assert self.process.poll() is None, self.log.read_text()
        found = re.search(r"running on (http://127\.0\.0\.1:\d+)", self.log.read_text())
        return found and found[1]


def test_the_stored_openapi_document_is_the_apps(server):
    stored = json.loads((ROOT / "api" / "openapi.json").read_text())
    assert stored == server.http.get("/openapi.json").json(), "run: make openapi"


def test_schemathesis_finds_no_server_error(tmp_path):
    """On a server of its own, whose only data root is empty but for one table."""
    with Server(tmp_path) as service:
        source = small_table(service, "t.parquet", rows=20)  # too few for a long search
        dataset = service.finish("datasets", source=source, label="kind")
        batch = service.finish("batches", dataset=dataset["id"], frames=3, resolution=16)
        (tmp_path / "schemathesis.toml").write_text(
            f"""
            [[operations]]
            include-path-regex = "^/v1/batches/"
            include-method = "GET"
            parameters = {{ "path.id" = "{batch["id"]}" }}

            # Every boundary of every field of a nested map would take minutes.
            [[operations]]
            include-method = "POST"
            phases.coverage.enabled = false

            [[operations]]
            include-method = "DELETE"
            parameters = {{ "path.id" = "spared" }}
            """
        )
        command = [sys.executable, "-m", "schemathesis.cli", "run", f"{service.url}/openapi.json"]
        options = "--checks not_a_server_error --seed 1 --max-examples 15 --request-timeout 170"
        phases = "--phases coverage,fuzzing --generation-database none --suppress-health-check all"
        with subprocess.Popen(
            [*command, *options.split(), *phases.split()],
            cwd=tmp_path,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        ) as fuzzer:
            try:
                said, _ = fuzzer.communicate(timeout=600)
            finally:
                end(fuzzer)
        assert fuzzer.returncode == 0, said
        assert "Traceback" not in service.log.read_text()
        assert 'route="/v1/batches/{id}/frames",status="200"' in service.http.get("/metrics").text
