"""A figure that is saved whole, with no window and no global state."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..files.atomic import PathLike, check_writable, replacing
from ..tools import require_module

_SUFFIXES = (".png", ".svg", ".pdf")


def check_picture(path: PathLike) -> None:
    require_module("matplotlib", "plot")
    if Path(path).suffix.lower() not in _SUFFIXES:
        raise InputError(f"the picture {path} must end in one of {', '.join(_SUFFIXES)}")
    check_writable(path)


@contextmanager
def canvas(path: PathLike, width: float, height: float) -> Iterator[Any]:
    check_picture(path)
    from matplotlib.figure import Figure

    figure = Figure(figsize=(width, height), dpi=110, layout="constrained")
    yield figure
    with replacing(path) as draft:
        figure.savefig(draft)
