"""Where MLflow keeps its runs, and whether that place answers. This file does not import MLflow, which is slow."""

import os
import ssl
import urllib.error
import urllib.request
from urllib.parse import urlsplit

from recursid.bench.locations import DATABASE

_PATIENCE = 5  # seconds


def configured_uri() -> str | None:
    return os.environ.get("MLFLOW_TRACKING_URI") or None


def tracking_uri() -> str:
    return configured_uri() or f"sqlite:///{DATABASE.resolve().as_posix()}"


def outage() -> str | None:
    """A message if a server is configured and does not answer. Any HTTP status but a server error is an answer."""
    parts = urlsplit(configured_uri() or "")
    if parts.scheme not in ("http", "https"):
        return None
    address = parts._replace(netloc=parts.netloc.rpartition("@")[2]).geturl().rstrip("/")  # Without credentials
    try:
        urllib.request.urlopen(f"{address}/health", timeout=_PATIENCE).close()
    except urllib.error.HTTPError as error:
        if error.code >= 500:
            return failure_message(f"the server at {address} answers {error.code}")
    except OSError as error:
        if not isinstance(getattr(error, "reason", None), ssl.SSLError):  # MLflow has its own TLS settings.
            return failure_message(f"the server at {address} does not answer ({getattr(error, 'reason', error)})")
    return None


def failure_message(cause: str) -> str:
    return f"Cannot log to MLflow: {cause}. The results are kept, and the same command will then only log them."
