"""Runs a campaign that a script describes, and keeps nothing but its table."""

from pathlib import Path
from tempfile import TemporaryDirectory

import tomli_w

import evo


def table_of(campaign, executor="ray"):
    with TemporaryDirectory() as folder:
        file = Path(folder, "campaign.toml")
        file.write_text(tomli_w.dumps(campaign), "utf-8")
        output = Path(folder, "output")
        return evo.campaign(file, output=output, tracking=False, executor=executor).to_dataframe()
