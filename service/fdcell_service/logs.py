"""Logs as one JSON object a line, so that no text from a client can forge a line."""

import json
import logging
from collections.abc import Iterable
from contextvars import ContextVar
from datetime import UTC, datetime

from fdcell_service.settings import Settings

request_id: ContextVar[str | None] = ContextVar("request_id", default=None)

_EXTRA_FIELDS = ("job_id", "method", "route", "status", "duration_ms")


class _JsonFormatter(logging.Formatter):
    def __init__(self, secrets: Iterable[str]) -> None:
        super().__init__()
        self._secrets = sorted(secrets, key=len, reverse=True)

    def _redacted(self, text: str) -> str:
        for secret in self._secrets:
            text = text.replace(secret, "***")
        return text

    def format(self, record: logging.LogRecord) -> str:
        entry = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname,
            "logger": record.name,
            "message": self._redacted(record.getMessage()),
            **{name: getattr(record, name) for name in _EXTRA_FIELDS if hasattr(record, name)},
        }
        if current := request_id.get():
            entry["request_id"] = self._redacted(current)
        if record.exc_info:
            entry["exception"] = self._redacted(self.formatException(record.exc_info))
        return json.dumps(entry)


def configure_logging(settings: Settings) -> None:
    """Send all logs to standard error, with secrets removed."""
    handler = logging.StreamHandler()
    handler.setFormatter(_JsonFormatter(settings.secrets()))
    logging.basicConfig(level=settings.log_level, handlers=[handler], force=True)
    logging.captureWarnings(capture=True)
    if settings.log_level == "INFO":
        for chatty in ("celery", "kombu", "uvicorn"):
            logging.getLogger(chatty).setLevel(logging.WARNING)
