"""Keeps passwords and tokens out of what is written or shown. Run folders get shared.

A store's URI is recorded without its secrets, and the environment supplies them for each delivery.
People paste passwords into URIs unescaped, so where a URI can be read in two ways, the reading
that hides more is taken.
"""

import os
import re
from collections.abc import Iterator
from urllib.parse import quote, quote_plus, unquote, unquote_plus

_HIDDEN = "***"
_SECRET_WORDS = r"(?:pass|pwd|secret|token|key|credential|signature|\bsig\b|\bauth\b|authorization)"
_SECRET_NAME = re.compile(_SECRET_WORDS, re.IGNORECASE)
# A setting of a connection string, such as ODBC's `PWD={a;b};` or libpq's `password='a b'`.
_SECRET_SETTING = re.compile(
    rf"\b(?=\w*?{_SECRET_WORDS})\w+\s*=\s*"
    r"""(?P<value>(?:\{(?:[^}]|\}\})*|'(?:\\.|[^'])*|"[^"]*)?[^;]*);?""",
    re.IGNORECASE,
)
# The same within a sentence, where only the surest names count, and a blank ends the value.
_SECRET_IN_TEXT = re.compile(
    r"""((?:password|passwd|pwd|secret|token)=)(?:\{(?:[^}]|\}\})*\}|'[^']*'|"[^"]*"|[^\s;&]+)""",
    re.IGNORECASE,
)
_URI_IN_TEXT = re.compile(r"(?<![\w+.-])[\w+.-]+://\S*[^\s'\".,)]")
_SCHEME = re.compile(r"(?:[\w+.-]+:/+)?")
# What follows the scheme, if an `@` is only in the login or in the options.
_WELL_FORMED = re.compile(
    r"(?:(?P<login>[^/?]*)@)?"
    r"(?P<place>(?:\[[^]]*\]|[^/?@:]*)(?::\d+)?(?:/[^?@]*)?)"
    r"(?:\?(?P<options>\w+=.*))?",
    re.DOTALL,
)
_LOOSELY_FORMED = re.compile(
    r"(?:(?P<login>[^:]*:.*|[^/]*)@)?(?P<place>[^?]*)(?:\?(?P<options>.*))?", re.DOTALL
)
_WITHOUT_LOGIN = re.compile(r"(?P<login>)(?P<place>[^?]*)(?:\?(?P<options>.*))?", re.DOTALL)
# The variables through which MLflow and its drivers take secrets.
_VARIABLES = (
    "MLFLOW_TRACKING_PASSWORD",
    "MLFLOW_TRACKING_TOKEN",
    "DATABRICKS_TOKEN",
    "DATABRICKS_CLIENT_SECRET",
    "AWS_SECRET_ACCESS_KEY",
    "AWS_SESSION_TOKEN",
    "PGPASSWORD",
)
# A shorter secret is hidden only where it stands as one, since it may also be an ordinary word.
_SHORTEST_SECRET = 3


def without_secrets(uri: str) -> str:
    """The same store, in a form that may be written down."""
    return _separate(uri)[0]


def with_secrets(uri: str) -> str:
    """The URI in `MLFLOW_TRACKING_URI` if that is the same store with its secrets, else `uri`."""
    supplied = os.environ.get("MLFLOW_TRACKING_URI", "")
    public = without_secrets(supplied)
    return supplied if public != supplied and public == without_secrets(uri) else uri


def censored(error: str, uri: str) -> str:
    """A driver's words about the store at `uri`, less its secrets and those of the environment."""
    secrets = {os.environ.get(name, "") for name in _VARIABLES} | set(_separate(uri)[1])
    for spelling in unquote, unquote_plus, quote_plus, lambda text: quote(text, safe=""):
        secrets |= set(map(spelling, secrets))
    # A driver that misreads a URI quotes a piece of the password as a host.
    secrets |= {piece for secret in secrets for piece in re.split(r"[@/:?#&;]", secret)}
    error = error.replace(uri, without_secrets(uri))
    for secret in sorted(secrets, key=len, reverse=True):
        if len(secret) >= _SHORTEST_SECRET:
            error = error.replace(secret, _HIDDEN)
    error = _URI_IN_TEXT.sub(lambda found: without_secrets(found[0]), error)
    return _SECRET_IN_TEXT.sub(rf"\1{_HIDDEN}", error)


def _separate(uri: str) -> tuple[str, list[str]]:
    """A URI without its secrets, and these."""
    scheme, login, place, options = _parts(uri)
    user, _, password = login.partition(":")
    secrets = [password]
    if scheme.lower().startswith("http"):
        # A web server may take a token in the place of the user's name.
        secrets.append(user if password in ("", "x-oauth-basic") else "")
        user = ""
    has_host = bool(scheme) and not scheme.endswith("///")
    if has_host and re.search("[;#]", place):
        secrets += _values_in(place)
        place = _SECRET_SETTING.sub("", place)
    kept = []
    for option in options.split("&") if options else ():
        public, hidden = _separate_option(option)
        kept += [public] if public else []
        secrets += hidden
    public = scheme + (f"{user}@" if user else "") + place + (f"?{'&'.join(kept)}" if kept else "")
    return public, [secret for secret in secrets if secret]


def _parts(uri: str) -> tuple[str, str, str, str]:
    """The scheme with its slashes, the login, the host and path, and the options."""
    scheme = _SCHEME.match(uri)
    assert scheme is not None
    rest = uri[scheme.end() :]
    if uri.startswith("/") or (not scheme[0] and ":" not in uri):
        return "", "", uri, ""  # A folder.
    if scheme[0].endswith("///"):
        parts = _WITHOUT_LOGIN.fullmatch(rest)
    else:
        parts = _WELL_FORMED.fullmatch(rest) or _LOOSELY_FORMED.fullmatch(rest)
    assert parts is not None
    return scheme[0], parts["login"] or "", parts["place"], parts["options"] or ""


def _separate_option(option: str) -> tuple[str, list[str]]:
    """What may be kept of `name=value`, which may be nothing, and the secrets in it."""
    name, equals, value = option.partition("=")
    if not equals or not re.fullmatch(r"[\w.+%-]+", name):
        return "", [option]  # A bare token, or the rest of a password that holds an `&`.
    if _SECRET_NAME.search(unquote(name)):
        return "", [value]
    # The value may be a whole connection string, or another URI.
    text = unquote_plus(value)
    if "://" in text and (secrets := _separate(text)[1]):
        return "", secrets
    if secrets := list(_values_in(text)):
        return f"{name}={quote_plus(_SECRET_SETTING.sub('', text))}", secrets
    return option, []


def _values_in(settings: str) -> Iterator[str]:
    for setting in _SECRET_SETTING.finditer(settings):
        value = setting["value"].strip("{}'\"")
        yield from (value, value.replace("}}", "}"))  # ODBC doubles a brace to escape it.
