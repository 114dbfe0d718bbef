"""The command line and the campaign files that the reproductions share."""

import argparse
import tomllib
from pathlib import Path
from typing import Any

import pandas

from experiments.campaigns.running import table_of


def command_line(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--quick", action="store_true", help="a few seconds' sample of the work")
    return parser


def campaign_file(name: str) -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name(f"{name}.toml").read_text("utf-8"))


def run_campaign(name: str, changes: dict[str, Any]) -> pandas.DataFrame:
    """Run a campaign file of this folder on one core, with some of its top-level keys replaced."""
    return table_of(campaign_file(name) | changes, "local")


def size_of(instances: pandas.Series) -> pandas.Series:
    """The JOBSxMACHINES in each instance's name."""
    return instances.str.extract(r"(\d+x\d+)", expand=False)


def percent_over(value: Any, base: Any) -> Any:
    return 100 * (value / base - 1)
