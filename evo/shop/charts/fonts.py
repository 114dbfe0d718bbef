"""Finds installed fonts for the characters of names, such as Chinese ones."""

import logging
from collections.abc import Iterable, Iterator
from contextlib import suppress

from matplotlib import font_manager, rcParams
from matplotlib.ft2font import FT2Font

log = logging.getLogger(__name__)


def fonts_for(texts: Iterable[str]) -> list[str]:
    """The usual font families, then others for the characters that those lack.

    Matplotlib takes each character from the first family that has it.
    """
    families = list(rcParams["font.family"])
    characters = {each for text in texts for each in text if each.isprintable()}
    missing = _lacking(font_manager.findfont(font_manager.FontProperties()), characters)
    for font in _installed_fonts() if missing else ():
        still_missing = _lacking(font.fname, missing)
        if still_missing != missing and font.name not in families:
            families.append(font.name)
            if not (missing := still_missing):
                break
    if missing:
        log.warning(
            "no installed font has the characters %a, so the Gantt chart shows boxes for them; "
            "install one that does, such as a Noto font, or use plan.html",
            "".join(sorted(missing)[:8]),
        )
    return families


def _installed_fonts() -> Iterator[font_manager.FontEntry]:
    """Those that Matplotlib has listed, and then any that were installed after it made its list."""
    manager = font_manager.fontManager
    listed = list(manager.ttflist)
    yield from _plainest_first(listed)
    for path in set(font_manager.findSystemFonts()) - {font.fname for font in listed}:
        with suppress(OSError, RuntimeError, NotImplementedError):
            manager.addfont(path)
    yield from _plainest_first(manager.ttflist[len(listed) :])


def _plainest_first(fonts: list[font_manager.FontEntry]) -> list[font_manager.FontEntry]:
    # The font "Last Resort" claims every character, and draws a box for each.
    upright = (f for f in fonts if f.style == "normal" and not f.name.startswith("Last Resort"))
    return sorted(upright, key=lambda font: ("Sans" not in font.name, font.name))


def _lacking(path: str, characters: set[str]) -> set[str]:
    try:
        font = FT2Font(str(path))
    except (OSError, RuntimeError):
        return characters
    return {each for each in characters if not font.get_char_index(ord(each))}
