"""What the user has said of Spark. Reading it needs no pyspark."""

import os
import re
from pathlib import Path

from cloudvista.errors import InputError
from cloudvista.settings import Settings, conf_file

_DEFAULT_MASTER = "local[*]"
_MASTER = re.compile(
    r"local(\[(\*|[1-9]\d*)(,\s*\d+)?\])?|local-cluster\[.*\]|yarn|(spark|k8s)://\S+"
)


def under_spark_submit() -> bool:
    return "PYSPARK_GATEWAY_PORT" in os.environ


def check_master(master: str | None) -> None:
    if master is not None and not _MASTER.fullmatch(master):
        raise InputError(
            f"`master` cannot be {master!r}. Give local[*], local[N], spark://HOST:PORT, yarn or "
            "k8s://…"
        )


def is_local(master: str) -> bool:
    return bool(re.fullmatch(r"local(\[.*\])?", master))


def master_is_chosen(settings: Settings) -> bool:
    return bool(settings.master) or spark_options(settings)["spark.master"] != _DEFAULT_MASTER


def spark_options(settings: Settings) -> dict[str, str]:
    """Our spark-defaults.conf, then the one in SPARK_CONF_DIR, then the `master` setting."""
    options = {"spark.app.name": "CloudVista", "spark.master": _DEFAULT_MASTER}
    options |= _read(conf_file("spark-defaults.conf"))
    if os.environ.get("SPARK_CONF_DIR"):
        options |= _read(Path(os.environ["SPARK_CONF_DIR"], "spark-defaults.conf"))
    if settings.master:
        options["spark.master"] = settings.master
    return options


def _read(path: Path) -> dict[str, str]:
    text = path.read_text() if path.is_file() else ""
    return dict(re.findall(r"(?m)^[ \t]*(spark\.[^\s=]+)[ \t=]+(.*?)\s*$", text))
