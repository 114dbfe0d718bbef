"""The addresses of stores. Nothing here imports MLflow."""

import os
import re
from pathlib import Path
from urllib.parse import unquote

# As in SQLAlchemy, the path is percent-encoded, and options follow a question mark.
_SQLITE = re.compile(r"(?P<scheme>sqlite(?:\+\w+)?:///)(?P<path>[^?]+)(?P<options>\?.*)?", re.S)


def default_uri() -> str:
    return absolute(os.environ.get("MLFLOW_TRACKING_URI") or "sqlite:///mlflow.db")


def absolute(uri: str) -> str:
    """The same store, named so that it is found from any working folder."""
    if database := sqlite_file(uri):
        return with_file(uri, database)
    is_folder = ":" not in uri and not uri.startswith("databricks")
    return str(Path(uri).resolve()) if is_folder else uri


def sqlite_file(uri: str) -> Path | None:
    """The file that a SQLite URI names. Any other kind of store has none."""
    match = _SQLITE.fullmatch(uri)
    if match is None or match["path"].startswith((":memory:", "file:")):
        return None
    return Path(unquote(match["path"])).resolve()


def with_file(uri: str, database: Path) -> str:
    """A SQLite URI with the options of `uri`, and another file."""
    match = _SQLITE.fullmatch(uri)
    assert match is not None
    path = database.as_posix().replace("%", "%25").replace("?", "%3F")
    return f"{match['scheme']}{path}{match['options'] or ''}"


def is_server(uri: str) -> bool:
    return uri.startswith(("http://", "https://"))


def is_database(uri: str) -> bool:
    """Whether MLflow would open it with SQLAlchemy."""
    return re.match(r"(sqlite|postgresql|mysql|mssql)(\+[^:]*)?:", uri.strip(), re.I) is not None
