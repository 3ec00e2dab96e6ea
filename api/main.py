"""The ASGI entry: `uvicorn api.main:app`. Run one worker; a workspace has one server at a time."""

from cloudvista.service.app import create_app

app = create_app()
