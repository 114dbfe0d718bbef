"""One HTML page that needs no other file, no script and no network."""

from base64 import b64encode
from collections.abc import Sequence
from typing import NamedTuple

from jinja2 import Environment, PackageLoader

from evo.reports.tables import Table, shown


class Section(NamedTuple):
    title: str
    text: str
    table: Table | None = None
    # The bytes of PNG files.
    pictures: Sequence[bytes] = ()


def render_page(title: str, lead: str, sections: Sequence[Section]) -> str:
    environment = Environment(
        loader=PackageLoader("evo.reports", ""), autoescape=True, trim_blocks=True
    )
    environment.filters |= {"shown": shown, "base64": lambda data: b64encode(data).decode()}
    template = environment.get_template("page.html.jinja")
    return template.render(title=title, lead=lead, sections=sections)
