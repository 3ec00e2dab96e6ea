"""Running the app under uvicorn, with start-up faults explained before anything listens."""

import logging
import os
import socket
import threading
from collections.abc import Callable
from contextlib import suppress
from types import FrameType

import uvicorn

from cloudvista.errors import CloudVistaError, InputError
from cloudvista.service.app import create_app
from cloudvista.service.http.access import Access
from cloudvista.service.service import Service
from cloudvista.settings import Settings

_GRACE_SECONDS = 3


class _Server(uvicorn.Server):
    service: Service

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        self.service.closing.set()  # ends waits and event streams, which would hold up the exit
        super().handle_exit(sig, frame)


def start_logging(*, quiet: bool = False) -> None:
    logging.basicConfig(
        format="%(asctime)s %(levelname)-7s %(message)s", datefmt="%Y-%m-%d %H:%M:%S"
    )
    logging.getLogger("cloudvista").setLevel(logging.WARNING if quiet else logging.INFO)


def run_server(
    settings: Settings,
    ready: Callable[[str, Service], None],
    *,
    quiet: bool = False,
    warm: bool = True,
) -> None:
    """Serve until interrupted. `ready` is called in a thread with the address, once it answers."""
    Access(settings)
    start_logging(quiet=quiet)
    faults: list[CloudVistaError] = []
    with _listen(settings.host, settings.port) as listener:
        service = Service(settings, warm=warm)
        config = uvicorn.Config(
            create_app(settings, service),
            log_config=None,
            access_log=False,
            server_header=False,
            timeout_graceful_shutdown=_GRACE_SECONDS,
        )
        server = _Server(config)
        server.service = service
        host = f"[{settings.host}]" if ":" in settings.host else settings.host
        url = f"http://{host}:{listener.getsockname()[1]}/"

        def announce() -> None:
            while not (server.started or service.closing.wait(0.02)):
                pass
            if not server.started:
                return
            try:
                ready(url, service)
            except CloudVistaError as error:
                if not service.closing.is_set():
                    faults.append(error)
                server.should_exit = True

        threading.Thread(target=announce, name="announce", daemon=True).start()
        with suppress(KeyboardInterrupt):
            server.run([listener])
    if faults:
        raise faults[0]


def _listen(host: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family, backlog=512)
    except OSError as error:
        reason = os.strerror(error.errno) if error.errno and error.errno > 0 else error
        raise InputError(
            f"Cannot listen on {host}:{port} ({reason}). Choose another `port`."
        ) from None
    # Accepted sockets inherit this. Without it, a small reply waits 40 ms for an acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
