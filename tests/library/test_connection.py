"""Timeouts, retries and errors, against a stand-in that misbehaves to order."""

import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

import cloudvista
from cloudvista import errors
from cloudvista.library.backends import connection

DONE = {
    "id": "one",
    "name": "t.csv",
    "status": "done",
    "progress": 1.0,
    "step": None,
    "rows": 1,
    "columns": ["a", "b"],
    "classes": None,
    "request": {"frames": 1, "resolution": 4},
    "profile": {"rows": 1, "columns": ["a", "b"], "notices": []},
}


class Handler(BaseHTTPRequestHandler):
    def answer(self):
        body = self.rfile.read(int(self.headers.get("content-length", 0)))
        self.server.seen.append((self.command, self.headers.get("authorization"), body))
        order = self.server.orders.pop(0)
        if order == "hang":
            self.server.over.wait()
        elif order != "drop":
            status, fields = order if isinstance(order, tuple) else (order, {"detail": "Because."})
            self.send_response(status)
            if status == 429:
                self.send_header("Retry-After", "7")
            self.end_headers()
            self.wfile.write(json.dumps(fields).encode())

    do_GET = do_POST = do_DELETE = answer  # noqa: N815

    def log_message(self, *parts):
        """Keeps the tests' output clean."""


@pytest.fixture
def stand_in(monkeypatch):
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.orders, server.seen, server.pauses, server.over = [], [], [], threading.Event()
        server.url = f"http://127.0.0.1:{server.server_port}"
        monkeypatch.setattr(connection, "sleep", server.pauses.append)
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.over.set()
        server.shutdown()


def test_passing_faults_are_retried_with_growing_pauses_and_retry_after(stand_in):
    stand_in.orders = ["drop", 503, 429, (200, DONE)]
    assert cloudvista.Client(stand_in.url).batch("one").id == "one"
    assert stand_in.pauses == [0.25, 0.5, 7]


def test_a_retried_upload_sends_the_whole_file_again(stand_in, tmp_path):
    (path := tmp_path / "table.csv").write_text("a,b\n1,2\n")
    stand_in.orders = [502, (200, DONE)]
    cloudvista.Client(stand_in.url).dataset(path)
    assert [b"a,b\n1,2\n" in body for _, _, body in stand_in.seen] == [True, True]


def test_a_delete_is_not_repeated(stand_in):
    stand_in.orders = [(200, DONE), "drop"]
    with pytest.raises(errors.UnreachableError):
        cloudvista.Client(stand_in.url).batch("one").delete()
    assert [method for method, _, _ in stand_in.seen] == ["GET", "DELETE"]


def test_a_service_that_never_answers_times_out(stand_in):
    stand_in.orders = ["hang"]
    with pytest.raises(errors.UnreachableError, match=r"Timeout.*raise `timeout`"):
        cloudvista.Client(stand_in.url, timeout=0.05, retries=0).batch("one")


@pytest.mark.parametrize(
    ("order", "kind", "tries"),
    [
        (401, errors.UnauthorizedError, 1),
        (413, errors.TooLargeError, 1),
        (429, errors.BusyError, 2),
        (507, errors.EngineError, 1),
        ((200, "<html>"), errors.UnreachableError, 1),
        ((200, DONE | {"status": "cancelled"}), errors.CancelledError, 1),
    ],
)
def test_each_answer_has_its_error(stand_in, order, kind, tries):
    stand_in.orders = [order] * 2
    with pytest.raises(kind):
        cloudvista.Client(stand_in.url, retries=1).batch("one")
    assert len(stand_in.seen) == tries


def test_the_token_comes_from_the_environment_and_is_not_shown(stand_in, monkeypatch):
    monkeypatch.setenv("CLOUDVISTA_TOKEN", "from-the-environment\n")
    stand_in.orders = [(200, DONE)]
    (client := cloudvista.Client(stand_in.url)).batch("one")
    assert stand_in.seen[0][1] == "Bearer from-the-environment"
    assert "environment" not in repr(client)


@pytest.mark.parametrize("url", ["127.0.0.1:8000", "http://127.0.0.1:port"])
def test_a_malformed_address_is_explained(url):
    with pytest.raises(errors.InputError, match="address"):
        cloudvista.Client(url)
