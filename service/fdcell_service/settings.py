"""Settings, read from `FDCELL_*` environment variables."""

import re
from typing import Annotated, Any, Literal
from urllib.parse import urlsplit

from pydantic import BeforeValidator, Field, SecretStr, field_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict
from redis.connection import parse_url

from fdcell_service.redis_url import check_redis_url

_HOST_NAME = re.compile(r"(\*|(?:\*\.)?[\w-]+(?:\.[\w-]+)*|\[[0-9a-f:.]+\])\.?(?::\d+)?", re.ASCII)
_PATH = re.compile(r"(?:/(?!\.\.?(?:/|$))[\w.~-]+)*", re.ASCII)
_OWN_PATHS = ("v1", "docs", "swagger", "openapi.json", "explorer", "healthz", "readyz", "metrics")
"""Under one of these, a path with its prefix could not be told from a path without."""


def _split_commas(value: Any) -> Any:
    if isinstance(value, str):
        return [item.strip() for item in value.split(",") if item.strip()]
    return value


class Settings(BaseSettings):
    """Each field is the environment variable `FDCELL_<NAME>`."""

    model_config = SettingsConfigDict(
        env_prefix="FDCELL_",
        env_ignore_empty=True,
        frozen=True,
        allow_inf_nan=False,
        hide_input_in_errors=True,
    )

    redis_url: SecretStr | None = None
    api_keys: Annotated[list[SecretStr], NoDecode, BeforeValidator(_split_commas)] = []
    cors_origins: Annotated[list[str], NoDecode, BeforeValidator(_split_commas)] = []
    allowed_hosts: Annotated[list[str], NoDecode, BeforeValidator(_split_commas)] = []
    root_path: str = ""
    result_ttl_s: float = Field(default=30 * 86_400, gt=0, le=100 * 365 * 86_400)
    max_body_bytes: int = Field(default=1 << 20, gt=0)
    max_site_body_bytes: int = Field(default=32 << 20, gt=0)
    max_request_cost_s: float = Field(default=180, gt=0)
    max_heavy_requests: int = Field(default=4, gt=0)
    max_job_cost_s: float = Field(default=7200, gt=0)
    max_open_jobs: int = Field(default=2000, gt=0)
    max_stored_bytes: int = Field(default=1 << 30, gt=0)
    log_level: Annotated[
        Literal["DEBUG", "INFO", "WARNING", "ERROR"], BeforeValidator(str.upper)
    ] = "INFO"

    @field_validator("redis_url")
    @classmethod
    def _is_a_redis_url(cls, url: SecretStr | None) -> SecretStr | None:
        if url is not None:
            check_redis_url(url.get_secret_value())
        return url

    @field_validator("allowed_hosts")
    @classmethod
    def _are_host_names(cls, hosts: list[str]) -> list[str]:
        names = [_HOST_NAME.fullmatch(host.lower()) for host in hosts]
        if not all(names):
            raise ValueError(
                "give ASCII host names separated by commas, with no scheme or path, such as "
                "fdcell.example.org or *.example.org"
            )
        return [name[1].strip("[]") for name in names if name]

    @field_validator("root_path")
    @classmethod
    def _is_a_path_prefix(cls, text: str) -> str:
        path = f"/{text.strip('/')}".rstrip("/")
        if not _PATH.fullmatch(path):
            raise ValueError(
                "give it, or --root-path, a path alone, such as /fdcell, made of letters, digits "
                "and . _ ~ -"
            )
        if (first := path[1:].partition("/")[0]) in _OWN_PATHS:
            raise ValueError(
                f"/{first} is one of fdcell's own paths. Give it, or --root-path, another prefix, "
                "such as /fdcell"
            )
        return path

    def secrets(self) -> list[str]:
        """Every string that must stay out of the logs."""
        found = [key.get_secret_value() for key in self.api_keys]
        if self.redis_url is not None:
            url = self.redis_url.get_secret_value()
            found += [urlsplit(url).password, parse_url(url).get("password")]  # type: ignore[no-untyped-call, list-item]
        return [secret for secret in found if secret]
