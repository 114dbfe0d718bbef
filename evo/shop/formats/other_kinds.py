"""Names the kinds of file in which shops are kept, but which are not read."""

import re

from evo.errors import InputError

_READ = (
    "a table in CSV or xlsx, evoshop's or job_shop_lib's JSON, LiSA's XML, or a benchmark layout: "
    "the numbers of jobs and machines, then a matrix of times or rows of machine-time pairs"
)
_BY_SUFFIX = {
    ".dzn": "a MiniZinc data file",
    ".mzn": "a MiniZinc model",
    ".fzn": "a FlatZinc model",
    ".mod": "a model for OPL or AMPL",
    ".gms": "a GAMS model",
    ".lp": "a model for a solver",
    ".mps": "a model for a solver",
    ".sm": "a project of the PSPLIB",
    ".mm": "a project of the PSPLIB",
    ".rcp": "a project in Patterson's layout",
    ".lsa": "a file in LiSA's older format",
    ".py": "a Python program",
    ".m": "a MATLAB program",
    ".toml": "a TOML file",
    ".yaml": "a YAML file",
    ".yml": "a YAML file",
}
_BY_CONTENT = {
    r"\A%PDF": "a PDF document",
    r"\A\s*<(?i:!doctype html|html)": "a web page",
    r"\Aversion \S+git-lfs": "a pointer of Git LFS, and not the file that it stands for",
    r"^[ \t]*param \w+[^\n]*:=": "an AMPL data file",
    r"^[ \t]*\w+[ \t]*=[^\n]*[;\[]": "a data file for MiniZinc or OPL, or a program",
}
_CHARACTERS_SEARCHED = 5_000


def refuse_other_kind(text: str, suffix: str) -> None:
    """For a file that could not be read, say what it is if that shows."""
    start = text[:_CHARACTERS_SEARCHED]
    seen = (kind for sign, kind in _BY_CONTENT.items() if re.search(sign, start, re.MULTILINE))
    if kind := _BY_SUFFIX.get(suffix) or (None if start.startswith("sep=") else next(seen, None)):
        raise InputError(f"this is {kind}, which is not read; give {_READ}") from None
