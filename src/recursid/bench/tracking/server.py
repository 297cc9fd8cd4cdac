"""Where MLflow keeps its runs, and whether that place answers."""

import http.client
import os
import re
import ssl
import urllib.error
import urllib.request
from importlib.metadata import entry_points
from urllib.parse import SplitResult, quote, unquote, urlsplit

from recursid.bench.locations import DATABASE

_PATIENCE = 5  # seconds
_HTTP, _OTHERS = ("http", "https"), ("sqlite", "postgresql", "mysql", "mssql", "databricks", "databricks-uc", "uc")


def configured_uri() -> str | None:
    return os.environ.get("MLFLOW_TRACKING_URI", "").strip() or None


def check_uri() -> None:
    """Refuse a URI that MLflow would refuse only after the computing."""
    uri = configured_uri()
    if uri in (None, "databricks"):
        return
    wrong = f"MLFLOW_TRACKING_URI is {without_password(str(uri))}"
    try:
        parts = urlsplit(str(uri))
        if parts.scheme in _HTTP and (not parts.hostname or parts.port == 0 or re.search(r"\s", _address(parts))):
            raise ValueError
        if parts.scheme in _HTTP and "@" in parts.path + parts.query + parts.fragment:
            raise ValueError
        (parts.hostname or "").encode("idna")
    except ValueError:
        raise ValueError(
            f"{wrong}, which is malformed: write http://HOST:PORT, with any password percent-encoded"
        ) from None
    if len(parts.scheme) < 2 or parts.scheme == "file":
        if os.environ.get("MLFLOW_ALLOW_FILE_STORE", "").lower() not in ("1", "true"):
            raise ValueError(f"{wrong}, a folder, and MLflow no longer keeps runs in one: unset it, or name a server")
    elif parts.scheme.partition("+")[0] not in (*_HTTP, *_OTHERS, *entry_points(group="mlflow.tracking_store").names):
        raise ValueError(f"{wrong}, whose scheme MLflow does not know: write http://HOST:PORT or sqlite:///FILE")


def tracking_uri() -> str:
    """For MLflow, whose errors quote the URI. So a server's credentials go to it by the environment instead.

    The default is relative to the output folder, whose own name a URI might not be able to hold.
    """
    parts = urlsplit(configured_uri() or "")
    if parts.scheme not in _HTTP:
        return configured_uri() or f"sqlite:///{DATABASE}"
    if parts.username is not None:
        os.environ["MLFLOW_TRACKING_USERNAME"] = unquote(parts.username)
        os.environ["MLFLOW_TRACKING_PASSWORD"] = unquote(parts.password or "")
    return _address(parts)


def outage() -> str | None:
    """A message if a server is configured and does not answer. Any HTTP status but a server error is an answer."""
    parts = urlsplit(configured_uri() or "")
    if parts.scheme not in _HTTP:
        return None
    address = _address(parts)
    try:
        urllib.request.urlopen(f"{address}/health", timeout=_PATIENCE).close()
    except urllib.error.HTTPError as error:
        if error.code >= 500:
            return failure_message(f"the server at {address} answers {error.code}")
    except OSError as error:
        if not isinstance(getattr(error, "reason", None), ssl.SSLError):  # MLflow has its own TLS settings.
            return failure_message(f"the server at {address} does not answer ({getattr(error, 'reason', error)})")
    except (http.client.HTTPException, ValueError):
        return failure_message(f"whatever listens at {address} does not speak HTTP")
    return None


def failure_message(cause: str) -> str:
    cause = " ".join(without_password(cause).split())
    return f"Cannot log to MLflow: {cause}. The results are kept, and the same command will then only log them."


def without_password(text: str) -> str:
    """`text` without the configured URI's password, in any of its spellings, even if the URI is malformed."""
    found = re.fullmatch(r"(?:[\w+]+:/+)?[^:]*:(.+)@[^@]*", configured_uri() or "", re.DOTALL)
    for spelling in {found[1], unquote(found[1]), quote(found[1], safe="")} if found else ():
        text = text.replace(f":{spelling}@", ":***@")
        if len(spelling) > 3:  # A shorter one would be found in every other word.
            text = text.replace(spelling, "***")
    return text


def _address(parts: SplitResult) -> str:
    return parts._replace(netloc=parts.netloc.rpartition("@")[2]).geturl().rstrip("/")
