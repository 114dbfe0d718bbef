"""Runs a campaign that a script describes, and returns its table."""

from contextlib import nullcontext
from pathlib import Path
from tempfile import TemporaryDirectory

import tomli_w

import evo


def table_of(campaign, executor="ray", keep=None):
    """With a folder to `keep`, a second call runs only what the first did not finish."""
    with TemporaryDirectory() if keep is None else nullcontext(keep) as folder:
        file = Path(folder, "campaign.toml")
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(tomli_w.dumps(campaign), "utf-8")
        output = Path(folder, "output")
        return evo.campaign(file, output=output, tracking=False, executor=executor).to_dataframe()
