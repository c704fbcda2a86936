"""Where compiled tools and builds are kept between runs."""

import atexit
import os
import shutil
import tempfile
from pathlib import Path

from .errors import warn


def cache_folder(variable: str, default: Path, wanted: str | None = None) -> Path:
    """The folder that an environment variable names, or else `default`.

    If it neither holds `wanted` nor can be written to, the variable is set to a temporary folder,
    which serves this process and those that it starts. A lasting one in the shared temporary
    directory would let other users plant programs for us to run.
    """
    folder = Path(os.environ.get(variable) or default).absolute()
    try:
        if wanted is None or not (folder / wanted).exists():
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        warn(
            f"cannot write to {folder}: {error.strerror}; so each run compiles afresh. "
            f"Set {variable} to a directory that you can write to"
        )
        folder = Path(tempfile.mkdtemp(prefix="golayhw-cache-"))
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
        os.environ[variable] = str(folder)
    return folder
