"""Bytes and text from disk, in whichever encoding they were saved."""

import codecs
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from evo import limits
from evo.errors import InputError

_BLOCK_BYTES = 2**20
_BYTES_SEARCHED_FOR_ZEROS = 400
# In UTF-16, zeros fill half of the bytes of plain text, all on one side. In binary data they fall
# on both sides. These margins leave room for names in other scripts.
_ONE_SIDEDNESS, _LEAST_SHARE_OF_ZEROS = 4, 1 / 8
# UTF-32 comes first, as its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# What other code pages look like when read as Windows-1252: long runs outside ASCII,
# rare signs, a sign inside a word, or a stray piece of UTF-8.
_NOT_WESTERN = re.compile(
    r"[¡-ÿ]{3}|[\ufffd\u0192\u2020\u2021\u02c6\u02dc\u201a¤¦¨¬¯\xb8]"
    r"|[A-Za-zÀ-ÿ][£¥±³¹¼¾¿][a-zà-ÿ]|[ÂÃ][¡-¿]"
)


@contextmanager
def naming(place: object) -> Iterator[None]:
    """Put `place` before the message of whatever goes wrong with the input inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    except FileNotFoundError:
        raise InputError(f"{place}: no such file or folder; check the path") from None
    except IsADirectoryError:
        raise InputError(f"{place}: this is a folder; name a file in it") from None
    except OSError as error:
        cause = (error.strerror or str(error)).lower()
        raise InputError(f"{place}: {cause}; check the path and its permissions") from None
    except MemoryError:
        raise InputError(f"{place}: too large for the free memory; use a smaller file") from None


def name_of(path: Path) -> str:
    """The stem, without any bytes that are not text."""
    return path.stem.encode(errors="replace").decode()


def read_bytes(path: Path, limit: int = limits.FILE_BYTES) -> bytes:
    remedy = "check that this is the right file, or split it"
    limits.require_at_most(path.stat().st_size, limit, "bytes", remedy)
    data = bytearray()
    with path.open("rb") as file:
        # A pipe does not tell its size beforehand.
        while block := file.read(_BLOCK_BYTES):
            data += block
            limits.require_at_most(len(data), limit, "bytes", remedy)
    return bytes(data)


def decode(data: bytes, *, names_matter: bool = True) -> str:
    """Text without a byte-order mark, and with every line ended by a line feed alone.

    Digits are the same in every code page, so an unknown one is refused only if `names_matter`.
    """
    encoding = _marked_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(
                f"byte {error.start + 1}: not valid {encoding.upper()}, so the file is damaged "
                "or cut short; save it again as UTF-8"
            ) from None
        text = data.decode("cp1252", errors="replace")
        if names_matter and b"\0" not in data:
            _require_western(text)
    if "\0" in text:
        raise InputError("this is not a text file; save it as CSV, xlsx, JSON or plain text")
    text = text.lstrip("\ufeff").removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    if not text or text.isspace():
        raise InputError("the file is empty; check that it was saved in full")
    limits.require_at_most(text.count("\n"), limits.FILE_LINES, "lines", "split the file")
    return text


def require_few_values(count: int) -> None:
    limits.require_at_most(count, limits.FILE_VALUES, "values", "split the file")


def line_at(text: str, offset: int) -> str:
    return f"line {text.count(chr(10), 0, offset) + 1}"


def quoted(text: str, most: int = 40) -> str:
    """A piece of input for a message: short, and with control characters spelled out."""
    return repr(text if len(text) <= most else text[:most] + "...")


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows by the zero half of every digit and delimiter.
    start = data[:_BYTES_SEARCHED_FOR_ZEROS]
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > _ONE_SIDEDNESS * min(even, odd) + int(len(start) * _LEAST_SHARE_OF_ZEROS):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _require_western(text: str) -> None:
    if odd := _NOT_WESTERN.search(text):
        raise InputError(
            f"{line_at(text, odd.start())}: the text is neither UTF-8 nor Western European, and "
            "the file does not say which code page it uses; save it as UTF-8"
        )
