"""No form of a store's URI puts its password into a file or a message."""

import json
import string
from pathlib import Path
from urllib.parse import quote, quote_plus

import pytest
from hypothesis import given
from hypothesis import strategies as st

import evo
from evo.runs.delivery import deliver
from evo.tracking.destination import store_of
from evo.tracking.journal import Receipt
from evo.tracking.secrets import censored, with_secrets, without_secrets
from evo.tracking.ui import hint, view_of
from tests.journals import record_run
from tests.servers import refusing_port
from tests.stores import files_holding

ODBC = "mssql+pyodbc:///?odbc_connect="
FORMS = {
    "postgresql://ann:s3cret@host/ml": "postgresql://ann@host/ml",
    "postgresql://ann:a/b@c@host:5432/db": "postgresql://ann@host:5432/db",
    "postgresql://ann:s3cret@[::1]:5432/ml": "postgresql://ann@[::1]:5432/ml",
    "postgresql+psycopg2://evo@host/ml?password=s3cret": "postgresql+psycopg2://evo@host/ml",
    "postgresql://host:5432/ml?password=s3@cret&user=evo": "postgresql://host:5432/ml?user=evo",
    "postgresql:///ml?host=/run&sslpassword=s3cret": "postgresql:///ml?host=/run",
    "mysql+pymysql://me@corp:s3cret@host/ml?PASSWD=s3cret": "mysql+pymysql://me@corp@host/ml",
    "https://me@corp.com:s3cret@host/": "https://host/",
    "https://s3cret@host/mlflow": "https://host/mlflow",
    "https://host/?access_token=s3cret&team=a": "https://host/?team=a",
    "https://host/#access_token=s3cret": "https://host/#",
    "ann:s3cret@host:5000": "ann@host:5000",
    f"{ODBC}UID=ann;PWD=s3cret;SERVER=host": f"{ODBC}UID%3Dann%3BSERVER%3Dhost",
    f"{ODBC}{quote_plus('UID=ann;Pwd={s3;c}}ret};APP=a')}": f"{ODBC}UID%3Dann%3BAPP%3Da",
    "mssql://host;user=ann;password=s3cret": "mssql://host;user=ann;",
    "sqlite+pysqlcipher://:s3cret@/ml.db": "sqlite+pysqlcipher:///ml.db",
}


@pytest.mark.parametrize(("uri", "public"), FORMS.items())
def test_the_store_is_named_without_its_secret_and_found_again_with_it(monkeypatch, uri, public):
    assert without_secrets(uri) == without_secrets(public) == public
    monkeypatch.setenv("MLFLOW_TRACKING_URI", uri)
    assert with_secrets(public) == uri
    assert with_secrets("https://elsewhere/") == "https://elsewhere/"


@pytest.mark.parametrize(
    "uri",
    [
        "sqlite:////home/me@corp/keys;token=1/ml.db?timeout=30",
        "sqlite:///C:/me@corp/ml.db",
        "/data/a:b@c/mlruns",
        "file:///data/a:b@c/mlruns",
        "databricks://profile:prefix",
        "arn:aws:sagemaker:eu-west-1:1234:mlflow-tracking-server/ours",
        "postgresql://ann@host:5432/ml?sslmode=require&options=-csearch_path%3Dml",
        "http://[::1]:5000/mlflow",
    ],
)
def test_a_uri_without_a_secret_is_kept_as_it_is(uri):
    assert without_secrets(uri) == uri


@given(st.text(string.punctuation + " ab1é", max_size=8), st.booleans())
def test_a_password_may_hold_any_symbol_escaped_or_not(middle, escaped):
    password = f"XXX{quote(middle, safe='') if escaped else middle}ZZZ"
    uris = [f"postgresql://ann:{password}@host:5432/ml", f"https://me@corp.com:{password}@host/"]
    if escaped:
        braced = "PWD={XXX" + middle.replace("}", "}}") + "ZZZ};UID=ann"
        uris += [f"postgresql://host/ml?password={password}", ODBC + quote_plus(braced)]
    for uri in uris:
        shown = without_secrets(uri) + censored(f"cannot reach '{uri}' with {password}", uri)
        assert "XXX" not in shown
        assert "ZZZ" not in shown


def test_a_piece_of_a_password_that_a_driver_takes_for_the_host_is_hidden():
    error = 'could not translate host name "cret@host" to address'
    assert "cret" not in censored(error, "postgresql://ann:s3@cret@host/ml")


@pytest.mark.parametrize(
    "form",
    [
        "postgresql+psycopg2://evo@127.0.0.1:{}/ml?password=s3cret",
        "https://me@corp.com:s3cret@127.0.0.1:{}/",
        "http://127.0.0.1:{}/?token=s3cret",
        ODBC + "SERVER%3D127.0.0.1%2C{}%3BPWD%3Ds3cret",
        "postgres://evo:s3cret@127.0.0.1:{}/unknown-scheme",
        "postgresql://evo:s3cret@127.0.0.1:{}x/bad-port",
    ],
)
def test_a_store_that_cannot_be_reached_gives_no_secret_away(folder, monkeypatch, caplog, form):
    with refusing_port() as port:
        monkeypatch.setenv("MLFLOW_TRACKING_URI", form.format(port))
        evo.minimize(sum, evo.Reals(0, 1, size=2), evaluations=50, output="run")
        [error] = deliver(Path("run")).values()
        try:
            shown = view_of(Path("run"), 5000)[:2]
        except evo.EvoError as refusal:
            shown = refusal
    assert "evo sync run" in caplog.text
    assert error is not None
    assert "s3cret" not in f"{caplog.text} {error} {shown}"
    assert not files_holding("s3cret", folder)


def test_mlflows_server_is_not_started_on_a_uri_that_it_would_refuse_and_quote(monkeypatch):
    monkeypatch.setenv("MLFLOW_TRACKING_URI", "postgres://evo@host/ml?password=s3cret")
    with pytest.raises(evo.InputError, match="cannot serve postgres://evo@host/ml; "):
        view_of(None, 5000)


def test_a_password_that_an_earlier_release_wrote_down_is_used_but_not_shown(folder):
    uri = "https://me@corp.com:s3cret@host/"
    record_run(uri=uri)
    for recorded in uri, without_secrets(uri):
        Path("run/tracking-receipt.json").write_text(json.dumps({"uri": recorded}))
        assert Receipt.load(Path("run")).uri == recorded
        assert store_of(Path("run")) == uri
        assert hint(Path("run")) == view_of(Path("run"), 5000).url == "https://host/"
