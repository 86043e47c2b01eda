"""Writing files so that a reader finds the old contents or the new, and never a part."""

from __future__ import annotations

import os
import shutil
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from mzn_qubo.errors import QuboError


def check_target(path: Path, keep: Iterable[Path] = ()) -> None:
    """Refuse, before any work is done, a path that cannot be written or is one of the files to keep."""
    if any(path.resolve() == other.resolve() for other in keep):
        raise QuboError(f"{path} is needed by this command, and would be overwritten. Choose another name.")
    if not path.resolve().parent.is_dir():
        raise QuboError(f"cannot write {path}: the folder {path.parent} does not exist.")
    if path.exists() and not path.is_file():
        raise QuboError(f"cannot write {path}: it is not a regular file. Name a file.")


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A file that takes `path`'s place if the block ends well, and vanishes otherwise."""
    check_target(path)
    target = path.resolve()
    draft = target.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        with draft.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise QuboError(f"cannot write {path}: {error.strerror}.") from None
    finally:
        with suppress(OSError):
            draft.unlink()
