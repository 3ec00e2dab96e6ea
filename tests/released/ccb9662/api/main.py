"""The ASGI entry: `uvicorn api.main:app`. Run one worker; a workspace has one server at a time."""

from cloudvista.service.app import create_app
from cloudvista.service.server import start_logging

start_logging()
app = create_app()
