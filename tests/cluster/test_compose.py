"""What the Compose file promises. `make lint` checks its schema, and the Dockerfile."""

import re

import yaml

from tests.processes import ROOT

SERVICES = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]


def test_only_the_api_is_published_and_it_cannot_start_without_a_token():
    assert [name for name, service in SERVICES.items() if "ports" in service] == ["api"]
    assert SERVICES["api"]["environment"]["CLOUDVISTA_TOKEN"].startswith("${CLOUDVISTA_TOKEN:?")


def test_every_service_runs_its_role_of_one_image_on_the_same_volumes_with_a_health_check():
    for name, service in SERVICES.items():
        assert (service["image"], service["command"][0]) == ("cloudvista", name)
        assert service["volumes"] == SERVICES["api"]["volumes"]
        assert service["healthcheck"]["test"][1:3] == ["docker/entrypoint.sh", "probe"]


def test_the_image_runs_as_a_user_and_copies_only_what_its_build_context_has():
    dockerfile = (ROOT / "docker/Dockerfile").read_text()
    assert re.findall(r"(?m)^USER (\d+)", dockerfile) == ["10001"]
    copied = {name for line in re.findall(r"(?m)^COPY (.*) ", dockerfile) for name in line.split()}
    assert copied == set(re.findall(r"(?m)^!(.*)", (ROOT / ".dockerignore").read_text()))
    assert all((ROOT / name).exists() for name in copied)
