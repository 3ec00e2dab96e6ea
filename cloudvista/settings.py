"""Settings of this installation: flags, then CLOUDVISTA_* variables, then cloudvista.toml."""

import json
import os
import re
import tomllib
from pathlib import Path
from typing import Annotated, Any, Literal

from platformdirs.unix import Unix
from pydantic import Field, SecretStr, ValidationError, field_validator
from pydantic_settings import (
    BaseSettings,
    NoDecode,
    PydanticBaseSettingsSource,
    SettingsConfigDict,
    SettingsError,
    TomlConfigSettingsSource,
)

from cloudvista.errors import InputError

EngineName = Literal["auto", "embedded", "spark"]


def conf_file(name: str) -> Path:
    """The file of that name in CLOUDVISTA_CONF_DIR, or else the one that ships."""
    chosen = os.environ.get("CLOUDVISTA_CONF_DIR")
    if chosen and not Path(chosen).is_dir():
        raise InputError(f"CLOUDVISTA_CONF_DIR names {chosen}, which is not a folder. Correct it.")
    if chosen and (Path(chosen) / name).is_file():
        return Path(chosen, name).absolute()
    package = Path(__file__).parent
    in_wheel = package / "conf" / name
    return in_wheel if in_wheel.is_file() else package.parent / "conf" / name


def user_cache() -> Path:
    return Unix("cloudvista").user_cache_path  # on macOS too, where existing copies lie


class Settings(BaseSettings):
    """Each field is explained in conf/cloudvista.toml."""

    model_config = SettingsConfigDict(env_prefix="CLOUDVISTA_", env_ignore_empty=True, frozen=True)

    host: str = "127.0.0.1"
    port: int = Field(default=8000, ge=0, le=65535)
    workspace: Path = Path("cloudvista-workspace")
    results: str | None = None
    data_roots: Annotated[list[Path], NoDecode] = [Path()]
    remote_prefixes: Annotated[list[str], NoDecode] = []
    token: SecretStr | None = None
    allowed_hosts: Annotated[list[str], NoDecode] = []
    cors_origins: Annotated[list[str], NoDecode] = []
    max_upload_bytes: int = Field(default=10 * 2**30, ge=1)
    max_batch_cells: int = Field(default=2**32, ge=1)
    max_queued: int = Field(default=64, ge=1)
    temporary_seconds: float = Field(default=300.0, gt=0)
    engine: EngineName = "auto"
    master: str | None = None
    partitions: int | None = Field(default=None, ge=1)
    cache: str | None = None
    max_cache_bytes: int = Field(default=20 * 2**30, ge=0)
    max_tile_bytes: int = Field(default=4 * 2**30, ge=0)

    @field_validator(
        "data_roots", "remote_prefixes", "allowed_hosts", "cors_origins", mode="before"
    )
    @classmethod
    def _split(cls, given: Any) -> Any:
        """A variable gives a list as JSON, or with commas between its items."""
        if not isinstance(given, str):
            return given
        if given.lstrip().startswith("["):
            return json.loads(given)
        return [item.strip() for item in given.split(",") if item.strip()]

    @field_validator("cors_origins")
    @classmethod
    def _exact_origins(cls, given: list[str]) -> list[str]:
        origins = [origin.lower().rstrip("/") for origin in given]
        if not all(re.fullmatch(r"https?://[^/*]+", origin) for origin in origins):
            raise ValueError("name each origin in full, as in https://example.org")
        return origins

    @classmethod
    def settings_customise_sources(
        cls,
        settings_cls: type[BaseSettings],
        init_settings: PydanticBaseSettingsSource,
        env_settings: PydanticBaseSettingsSource,
        dotenv_settings: PydanticBaseSettingsSource,
        file_secret_settings: PydanticBaseSettingsSource,
    ) -> tuple[PydanticBaseSettingsSource, ...]:
        from_file = TomlConfigSettingsSource(settings_cls, conf_file("cloudvista.toml"))
        return init_settings, env_settings, from_file


def load_settings(**flags: Any) -> Settings:
    """The settings, with each flag that is not None laid over them."""
    try:
        return Settings(**{name: value for name, value in flags.items() if value is not None})
    except ValidationError as error:
        fault = "; ".join(f"{item['loc'][0]}: {item['msg']}" for item in error.errors())
    except (SettingsError, tomllib.TOMLDecodeError) as error:
        fault = str(error)
    raise InputError(
        f"A setting is wrong ({fault}). Check the flags, the CLOUDVISTA_* variables and "
        f"{conf_file('cloudvista.toml')}."
    )
