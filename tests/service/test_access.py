"""Who may call the service, and what a request may reach."""

import socket

import httpx
import psutil
import pytest
from starlette.requests import HTTPConnection

from cloudvista.errors import ForbiddenError, InputError, UnauthorizedError
from cloudvista.service.http import access
from cloudvista.service.http.routes import explorer
from cloudvista.settings import load_settings
from tests.processes import cloudvista, wait_until
from tests.service.work import TOKEN, family, refusal, small_table


@pytest.fixture
def stranger(guarded):
    with httpx.Client(base_url=guarded.url, trust_env=False, timeout=180) as http:
        yield http


@pytest.fixture(scope="module")
def outside(server):
    """A table beside the data root, and links to it from inside."""
    small_table(server, "../data-private/secret.parquet")
    small_table(server, "mixed/own.parquet")
    private = server.data.with_name("data-private")
    (server.data / "linked-folder").symlink_to(private)
    (server.data / "mixed" / "linked.parquet").symlink_to(private / "secret.parquet")
    return private


@pytest.mark.parametrize(
    "source",
    [
        "{outside}/secret.parquet",
        "{outside}/missing.parquet",
        "file://{outside}/secret.parquet",
        "../data-private/secret.parquet",
        "../*/secret.parquet",
        "mixed/*/../../../data-private",
        "linked-folder",
        "linked-*/secret.parquet",
        "mixed/linked.parquet",
        "mixed/*.parquet",
        "mixed",
    ],
)
def test_a_source_outside_the_data_roots_is_forbidden(server, outside, source):
    reply = server.http.post("/v1/datasets", json={"source": source.format(outside=outside)})
    assert "not under a data root" in refusal(reply, 403)


def test_a_batch_folder_outside_the_data_roots_is_forbidden(server, batch):
    source = str(server.workspace / "batches" / batch["id"])
    assert "data root" in refusal(server.http.post("/v1/batches", json={"source": source}), 403)


def test_links_and_globs_within_a_data_root_are_followed(server):
    small_table(server, "parts/one.parquet", rows=10)
    (server.data / "parts" / "two.parquet").symlink_to(server.data / "parts" / "one.parquet")
    assert server.finish("datasets", source="parts/*.parquet")["rows"] == 20


@pytest.mark.parametrize("kind", ["datasets", "batches"])
def test_urls_are_refused_unless_under_a_configured_prefix(server, kind):
    for source in ("s3://bucket/table.parquet", f"{server.url}/health"):
        assert "URL" in refusal(server.http.post(f"/v1/{kind}", json={"source": source}), 403)


@pytest.mark.parametrize("kind", ["datasets", "batches"])
@pytest.mark.parametrize(
    "source", ["x" * 300, "a\0b", "upload:" + "0" * 24 + "/a.csv", "[", "none"]
)
def test_a_source_that_names_nothing_is_a_clear_mistake(server, kind, source):
    assert refusal(server.http.post(f"/v1/{kind}", json={"source": source}), 422)


def test_the_service_and_spark_listen_on_loopback_only(server, batch):
    members = [psutil.Process(server.process.pid), *family(server)]
    sockets = [found for member in members for found in member.net_connections("tcp")]
    addresses = {found.laddr.ip for found in sockets if found.status == "LISTEN"}
    assert "127.0.0.1" in addresses
    assert addresses <= {"127.0.0.1", "::ffff:127.0.0.1", "::1"}


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "vista.example"])
def test_any_other_address_needs_a_token(host):
    with pytest.raises(InputError, match="needs a token"):
        access.Access(load_settings(host=host))


def test_without_a_token_a_request_that_came_by_another_address_is_refused():
    request = HTTPConnection({"type": "http", "server": ("192.0.2.1", 80), "headers": []})
    with pytest.raises(ForbiddenError, match="only loopback"):
        access.Access(load_settings()).check_credentials(request)


def test_a_short_token_stops_the_start_and_is_not_shown(tmp_path):
    ran = cloudvista("serve", "--port", 0, env={"CLOUDVISTA_TOKEN": "hunter2"}, cwd=tmp_path)
    assert ran.returncode == 2
    assert "too short" in ran.stderr
    assert "hunter2" not in ran.stderr
    assert not list(tmp_path.iterdir())


def test_every_route_but_the_page_the_probes_and_the_sign_in_needs_the_token(stranger):
    routes = stranger.get("/openapi.json").json()["paths"]
    routes |= {route.path: route.methods for route in explorer.router.routes}
    answered = {
        path
        for path, methods in routes.items()
        for method in methods
        if stranger.request(method, path.format(id="x", n=0, kind="gif")).status_code != 401
    }
    assert answered == {"/", "/health", "/ready", "/v1/session"}


@pytest.mark.parametrize("header", ["Bearer", f"Bearer {TOKEN}x", f"Basic {TOKEN}", b"Bearer \xe9"])
def test_a_wrong_token_is_refused(stranger, header):
    reply = stranger.get("/v1/batches", headers={"Authorization": header})
    assert "token" in refusal(reply, 401)
    assert reply.headers["www-authenticate"] == "Bearer"


def test_signing_in_gives_a_cookie_that_does_not_hold_the_token(stranger):
    refusal(stranger.post("/v1/session", json={"token": "wrong"}), 401)
    cookie = stranger.post("/v1/session", json={"token": TOKEN}).headers["set-cookie"]
    assert TOKEN not in cookie
    assert "HttpOnly" in cookie
    assert "SameSite=strict" in cookie
    assert stranger.get("/v1/batches").status_code == 200
    extended = {"Cookie": f"{access.COOKIE}=9{stranger.cookies[access.COOKIE]}"}
    stranger.delete("/v1/session")
    refusal(stranger.get("/v1/batches"), 401)
    refusal(stranger.get("/v1/batches", headers=extended), 401)


def test_a_cookie_expires(monkeypatch):
    monkeypatch.setattr(access, "SESSION_SECONDS", -1)
    rules = access.Access(load_settings(token=TOKEN))
    headers = [(b"cookie", f"{access.COOKIE}={rules.sign_in(TOKEN)}".encode())]
    with pytest.raises(UnauthorizedError):
        rules.check_credentials(HTTPConnection({"type": "http", "headers": headers}))


def test_the_token_reaches_no_log_metric_or_file(guarded, stranger):
    stranger.get(f"/v1/{TOKEN}?token={TOKEN}")
    stranger.post("/v1/session", json={"token": TOKEN})
    refusal(stranger.post("/v1/session", json={"token": [TOKEN]}), 422)
    guarded.http.delete(f"/v1/batches/{TOKEN}")
    assert "POST /v1/session 204" in guarded.log.read_text()
    files = [guarded.log, *guarded.workspace.rglob("*.json"), *guarded.workspace.glob("*.log")]
    assert TOKEN not in "".join(file.read_text() for file in files)
    assert TOKEN not in guarded.http.get("/metrics").text


def test_only_loopback_and_allowed_hosts_are_served(server, guarded):
    def status(service, host):
        return service.http.get("/v1/batches", headers={"Host": host}).status_code

    hosts = ["localhost:1", "[::1]", "vista.example", "127.0.0.1.evil.example", "["]
    assert [status(server, host) for host in hosts] == [200, 200, 403, 403, 403]
    assert [status(guarded, host) for host in hosts] == [200, 200, 200, 403, 403]


def test_other_origins_are_refused_unless_configured(server, guarded):
    friend = {"Origin": "https://friend.example"}
    for headers in (friend, {"Origin": "null"}, {"Origin": "http://127.0.0.1:1"}):
        reply = server.http.post("/v1/batches", json={}, headers=headers)
        assert "Origin" in refusal(reply, 403)
        assert "access-control-allow-origin" not in reply.headers
    assert server.http.get("/v1/batches", headers={"Origin": server.url}).status_code == 200
    allowed = guarded.http.get("/v1/batches", headers=friend).raise_for_status()
    assert allowed.headers["access-control-allow-origin"] == friend["Origin"]
    refusal(guarded.http.get("/v1/batches", headers={"Origin": "https://foe.example"}), 403)


def test_a_configured_origins_preflight_needs_no_token(stranger):
    asking = {
        "Origin": "https://friend.example",
        "Access-Control-Request-Method": "POST",
        "Access-Control-Request-Headers": "authorization, content-type",
    }
    assert stranger.options("/v1/batches", headers=asking).status_code == 200


@pytest.mark.parametrize("path", ["/", "/web/dom.js", "/v1/batches", "/nothing"])
def test_every_reply_has_a_strict_content_security_policy(server, path):
    headers = server.http.get(path).headers
    assert "default-src 'self'" in headers["content-security-policy"]
    assert "unsafe" not in headers["content-security-policy"]
    assert headers["x-content-type-options"] == "nosniff"


def test_bodies_past_their_limit_are_refused_with_or_without_a_length(guarded):
    for path in ("/v1/batches", "/v1/session"):
        for body in (b" " * (2**23 + 1), iter([b" " * 2**22] * 3)):
            assert "8,388,608 bytes" in refusal(guarded.http.post(path, content=body), 413)
    big = httpx.Request("POST", guarded.url, files={"file": ("big.csv", b"1,2\n" * 600_000)})
    kind = {"Content-Type": big.headers["content-type"]}
    for body in (big.read(), iter([big.read()])):
        reply = guarded.http.post("/v1/datasets", content=body, headers=kind)
        assert "2,000,000 bytes" in refusal(reply, 413)


def test_an_upload_that_breaks_off_leaves_no_fault_in_the_log(server):
    head = (
        "POST /v1/datasets HTTP/1.1\r\nHost: localhost\r\nContent-Length: 999\r\n"
        "Content-Type: multipart/form-data; boundary=b\r\n\r\n--b\r\n"
    )
    seen = len(server.log.read_text())
    with socket.create_connection(("127.0.0.1", httpx.URL(server.url).port)) as caller:
        caller.sendall(head.encode())
    assert " 400 " in wait_until(lambda: server.log.read_text()[seen:], "the log's next line")
