"""The command line and the campaign files that the reproductions share."""

import argparse
import tomllib
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas
import tomli_w

import evo


def command_line(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--quick", action="store_true", help="a few seconds' sample of the work")
    return parser


def run_campaign(name: str, changes: dict[str, Any]) -> pandas.DataFrame:
    """Run a campaign file of this folder on one core, with some of its top-level keys replaced."""
    settings = tomllib.loads(Path(__file__).with_name(f"{name}.toml").read_text("utf-8"))
    with TemporaryDirectory() as folder:
        file = Path(folder, f"{name}.toml")
        file.write_text(tomli_w.dumps(settings | changes), "utf-8")
        output = Path(folder, "output")
        return evo.campaign(file, output=output, tracking=False, executor="local").to_dataframe()


def size_of(instances: pandas.Series) -> pandas.Series:
    """The JOBSxMACHINES in each instance's name."""
    return instances.str.extract(r"(\d+x\d+)", expand=False)


def percent_over(value: Any, base: Any) -> Any:
    return 100 * (value / base - 1)
