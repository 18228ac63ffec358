"""Writes that either finish or leave the older file as it was."""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from userio.errors import InputError


def check_writable(path: str | Path, folder: bool = False) -> None:
    """Refuse an output file, or folder, that cannot be made, before any work is spent on it."""
    path = Path(path)
    try:
        nearest = next(place for place in (path.absolute(), *path.absolute().parents) if place.exists())
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}", path) from error
    if not folder and nearest == path.absolute():
        if not path.is_file():
            raise InputError("is a folder or a device; name the file to write", path)
        nearest = nearest.parent
    if not nearest.is_dir():
        raise InputError(f"'{nearest.name}' is a file, where a folder is needed", path)
    if not os.access(nearest, os.W_OK):
        raise InputError(f"the folder {nearest} is read-only; choose another", path)


@contextmanager
def atomic_path(path: str | Path) -> Iterator[Path]:
    """Give a temporary path, which takes the place of `path` only if the block ends without an error."""
    check_writable(path)
    target = Path(path).resolve()
    draft = target.with_name(f".{target.name[:100]}.{uuid.uuid4().hex[:8]}.part")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        yield draft
        with draft.open("r+b") as written:
            os.fsync(written.fileno())
        draft.replace(target)
    except OSError as error:
        raise InputError(f"could not be written: {error.strerror or error}", path) from error
    finally:
        with suppress(OSError):
            draft.unlink()


def write_bytes(path: str | Path, content: bytes) -> None:
    """Write a file atomically."""
    with atomic_path(path) as draft:
        draft.write_bytes(content)


def write_text(path: str | Path, text: str) -> None:
    """Write UTF-8 text atomically."""
    write_bytes(path, text.encode())
