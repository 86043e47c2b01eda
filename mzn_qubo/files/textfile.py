"""The one place that turns a user's file into text, however it was compressed or saved."""

from __future__ import annotations

import codecs
import importlib
import io
import os
import re
import zlib

from mzn_qubo.errors import QuboError

EXPANDED_BYTES = 2**30
"""The most that a compressed file may expand to."""

# The module that reads each compression, by how its data begins.
_COMPRESSIONS = {"gzip": rb"\x1f\x8b", "lzma": rb"\xfd7zXZ\x00", "bz2": rb"BZh[1-9]"}

# UTF-32 comes first, because its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)


def suffix(path: str | os.PathLike[str]) -> str:
    """In lower case, and behind that of any compression: `.cnf` for `a.CNF.bz2`."""
    return os.path.splitext(re.sub(r"\.(gz|xz|bz2)$", "", os.fspath(path).lower()))[1]


def read_text(path: str | os.PathLike[str], *, lenient: bool = False, windows_1252: bool = False) -> str:
    """The file's text, with `\\n` for line ends and no byte-order mark.

    `lenient` is for formats in which only comments can hold more than ASCII: bytes of an unknown
    code page then become U+FFFD instead of an error. With `windows_1252`, they are read in that code page.
    """
    source = os.fspath(path)
    try:
        with open(source, "rb") as file:
            data = file.read()
    except FileNotFoundError:
        raise QuboError(f"{source}: no such file. Check the name and the folder.") from None
    except OSError as error:
        raise QuboError(f"{source}: cannot be read ({error.strerror}).") from None
    data = _expanded(data, source)
    if windows_1252 and _encoding(data) == "utf-8":
        # Python holds a byte that is not UTF-8 as U+DC80 and up.
        table = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(0x80, 0x100)}
        data = data.decode("utf-8", "surrogateescape").translate(table).encode()
    return decode(data, source, lenient=lenient)


def decode(data: bytes, source: str = "<input>", *, lenient: bool = False) -> str:
    """What `read_text` does, for bytes that are already in memory and not compressed."""
    encoding = _encoding(data)
    try:
        text = data.decode(encoding, "replace" if lenient else "strict")
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        raise QuboError(
            f"{source}:{line}: byte 0x{data[error.start]:02x} is not {encoding.upper()} text. Save the file as UTF-8."
        ) from None
    # Joined files have marks in the middle, and DOS tools end a file with Ctrl-Z.
    text = text.replace("\n\ufeff", "\n").lstrip("\ufeff").rstrip("\x1a")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero bytes of its ASCII characters.
    even, odd = data[0:200:2], data[1:200:2]
    if 2 * odd.count(0) > len(odd) and not even.count(0):
        return "utf-16-le"
    if 2 * even.count(0) > len(even) and not odd.count(0):
        return "utf-16-be"
    return "utf-8"


def _expanded(data: bytes, source: str) -> bytes:
    name = next((name for name, magic in _COMPRESSIONS.items() if re.match(magic, data)), None)
    if name is None:
        return data
    module = importlib.import_module(name)
    pieces: list[bytes] = []
    size = 0
    try:
        with module.open(io.BytesIO(data)) as stream:
            while piece := stream.read(2**24):
                pieces.append(piece)
                size += len(piece)
                if size > EXPANDED_BYTES:
                    raise QuboError(f"{source}: expands to more than {EXPANDED_BYTES:,} bytes. Decompress it first.")
    except (OSError, EOFError, zlib.error, getattr(module, "LZMAError", OSError)) as error:
        raise QuboError(
            f"{source}: the compressed data is truncated or damaged ({error}). Fetch or compress the file again."
        ) from None
    return b"".join(pieces)
