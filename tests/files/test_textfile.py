from __future__ import annotations

import bz2
import gzip
import lzma

import pytest

from mzn_qubo.errors import QuboError
from mzn_qubo.files import textfile

TEXT = "var 1..3: 'größe';\nsolve satisfy;\n"

SAVED = {
    "plain": TEXT.encode(),
    "mark": TEXT.encode("utf-8-sig"),
    "crlf": TEXT.replace("\n", "\r\n").encode(),
    "cr": TEXT.replace("\n", "\r").encode(),
    "ctrl-z": TEXT.encode() + b"\x1a",
    "utf-16": TEXT.replace("\n", "\r\n").encode("utf-16"),
    "utf-16-be": ("\ufeff" + TEXT).encode("utf-16-be"),
    "utf-16-le unmarked": TEXT.encode("utf-16-le"),
    "utf-16-be unmarked": TEXT.encode("utf-16-be"),
    "utf-32": TEXT.encode("utf-32"),
    "gzip": gzip.compress(TEXT.encode("utf-16")),
    "bzip2": bz2.compress(TEXT.encode()),
    "bzip2 -1": bz2.compress(TEXT.encode(), 1),
    "xz": lzma.compress(TEXT.encode()),
}


@pytest.mark.parametrize("way", SAVED)
def test_every_way_of_saving_gives_the_same_text(tmp_path, way):
    (tmp_path / "a file").write_bytes(SAVED[way])
    assert textfile.read_text(tmp_path / "a file") == TEXT


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (("\n" + TEXT).encode("cp1252"), r"a:2: byte 0xf6 is not UTF-8 text\. Save"),
        (SAVED["gzip"][:-9], "truncated or damaged"),
        (SAVED["xz"][:-9], "truncated or damaged"),
        (SAVED["xz"][:30] + bytes(40), "truncated or damaged"),
    ],
    ids=["code page", "cut gzip", "cut xz", "damaged xz"],
)
def test_bad_bytes_are_refused(tmp_path, data, message):
    (tmp_path / "a").write_bytes(data)
    with pytest.raises(QuboError, match=message):
        textfile.read_text(tmp_path / "a")


def test_a_missing_file_and_a_folder(tmp_path):
    with pytest.raises(QuboError, match="absent: no such file"):
        textfile.read_text(tmp_path / "absent")
    with pytest.raises(QuboError, match="cannot be read"):
        textfile.read_text(tmp_path)


def test_expansion_is_limited(tmp_path, monkeypatch):
    monkeypatch.setattr(textfile, "EXPANDED_BYTES", 10)
    (tmp_path / "a").write_bytes(SAVED["xz"])
    with pytest.raises(QuboError, match="Decompress it first"):
        textfile.read_text(tmp_path / "a")
