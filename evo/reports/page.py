"""One HTML page that needs no other file, no script and no network."""

from base64 import b64encode
from collections.abc import Sequence
from typing import NamedTuple

from jinja2 import Environment, PackageLoader

from evo.reports.style import VectorFigure
from evo.reports.tables import Table, shown


class Section(NamedTuple):
    """Its parts appear in the order of these fields."""

    title: str
    paragraphs: Sequence[str] = ()
    figures: Sequence[VectorFigure] = ()
    tables: Sequence[Table] = ()
    # Terms and what they mean.
    definitions: Sequence[tuple[str, str]] = ()


def render_page(
    title: str, lead: Sequence[str], warnings: Sequence[str], sections: Sequence[Section]
) -> str:
    environment = Environment(
        loader=PackageLoader("evo.reports", ""), autoescape=True, trim_blocks=True
    )
    environment.filters |= {"shown": shown, "base64": lambda data: b64encode(data).decode()}
    template = environment.get_template("page.html.jinja")
    return template.render(title=title, lead=lead, warnings=warnings, sections=sections)
