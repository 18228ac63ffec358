"""Where results go: refusing a bad place before the work starts, and making several files appear together."""

import shutil
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from coldspace.workers import WorkersLostError
from userio import InputError
from userio.files import check_writable

_RESUMABLE, _DRAFT = ".unfinished-", ".draft-"


def check_output(path: str | Path, *inputs: str | Path | None) -> None:
    """Refuse, before the work starts, an output file that cannot be written or that is one of the inputs."""
    check_writable(path)
    if Path(path).exists() and any(given and Path(given).exists() and Path(path).samefile(given) for given in inputs):
        raise InputError("is also an input, which would be lost; choose another name for the output", path)


@contextmanager
def staged(
    folder: Path, names: Sequence[str], inputs: Sequence[str | Path | None] = (), resume_key: str | None = None
) -> Iterator[Path]:
    """Give a hidden folder in `folder`. The files `names` move out of it when the block ends without an error.

    After an error nothing is left behind. With a `resume_key` the hidden folder outlives all but bad
    input, so that work under the same key finds what was finished.
    """
    check_writable(folder, folder=True)
    for name in names:
        check_output(folder / name, *inputs)
    made = [place for place in (folder.absolute(), *folder.absolute().parents) if not place.exists()]
    stage = folder / (_RESUMABLE + resume_key if resume_key else _DRAFT + uuid.uuid4().hex[:8])
    try:
        yield stage
    except BaseException as error:
        is_bad_input = isinstance(error, InputError) and not isinstance(error, WorkersLostError)
        if is_bad_input or not resume_key:
            shutil.rmtree(stage, ignore_errors=True)
            with suppress(OSError):
                for place in made:
                    place.rmdir()
        raise
    for name in names:
        (stage / name).replace(folder / name)
    for spent in folder.glob(f"{_RESUMABLE}*") if resume_key else [stage]:
        shutil.rmtree(spent, ignore_errors=True)
