"""A variable from a MAT file, or from NumPy's `.npz`."""

import importlib
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from types import ModuleType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError, ToolError, warn
from .arrays import Array
from .binary import BATCH
from .selection import Column, chosen
from .source import Source

Variables = Mapping[str, Callable[[], Any]]  # what loads each numeric one, by its name

_NUMERIC = re.compile(r"double|single|logical|u?int\d+")


class Variable(Array):
    """A vector, or a matrix with a word in each row, or else in each column.

    `data` need only have slices, so that it can stay in its file. It is `turned` if it holds the
    variable's transpose.
    """

    def __init__(self, source: Source, data: Any, width: int, *, turned: bool = False) -> None:
        self.source, self._data, self.shape = source, data, data.shape
        self._complex = data.dtype.names == ("real", "imag")
        self.dtype = np.dtype(complex) if self._complex else data.dtype
        if self.dtype.kind not in "biufc" or len(self.shape) not in (1, 2):
            raise InputError(f"{source.name}: the variable is not a vector or a matrix of numbers")
        if len(self.shape) == 1 or 1 in self.shape:
            self._axis, self.shape = int(np.argmax(data.shape)), (data.size,)
            return
        rows, columns = self.shape[::-1] if turned else self.shape
        by_column = rows == width != columns
        self._axis = int(turned != by_column)
        self.shape = (columns, rows) if by_column else (rows, columns)
        if rows == columns == width:
            warn(f"{source.name}: took each row for a word; if each column is one, transpose it")

    def _values(self, width: int) -> Iterator[NDArray[Any]]:
        step = BATCH * width if len(self.shape) == 1 else BATCH
        for first in range(0, self.shape[0], step):
            with _damage(self.source):
                part = slice(first, first + step)
                values = self._data[:, part].T if self._axis else self._data[part]
            yield values["real"] + 1j * values["imag"] if self._complex else values


@contextmanager
def _damage(source: Source) -> Iterator[None]:
    """The libraries raise errors of many kinds for a damaged file."""
    try:
        yield
    except (InputError, ToolError, MemoryError):
        raise
    except Exception as error:
        raise InputError(f"{source.name} is damaged, or cut short: {error}") from None


def _library(name: str) -> ModuleType:
    try:
        return importlib.import_module(name)
    except ImportError:
        package = name.partition(".")[0]
        raise ToolError(
            f"this MAT file needs {package}: install golayhw with its `mat` extra"
        ) from None


def variable(
    source: Source, variables: Variables, column: Column | None, width: int, *, turned: bool = False
) -> Variable:
    """The one that is meant."""
    names = list(variables)
    if not names:
        raise InputError(f"{source.name} has no variable that is a plain array of numbers")
    with _damage(source):
        data = variables[names[chosen(source, names, column, "variable")]]()
    return Variable(source, data, width, turned=turned)


def is_mat(source: Source) -> bool:
    """Version 4 has no mark, so its name tells. Octave writes text under that name too."""
    if source.starts_with(b"MATLAB 5.0 MAT-file") or source.starts_with(b"MATLAB 7.3 MAT-file"):
        return True
    return source.name.lower().endswith(".mat") and source.head[2:4] == bytes(2)


def read_mat(source: Source, column: Column | None, width: int) -> Variable:
    hdf5, file = source.head.startswith(b"MATLAB 7.3"), source.seekable()
    with _damage(source):
        if hdf5:
            workspace = source.closing.enter_context(_library("h5py").File(file, "r"))
            variables = {
                name: partial(workspace.get, name)
                for name, item in workspace.items()
                if _NUMERIC.fullmatch(np.bytes_(item.attrs.get("MATLAB_class", "")).decode())
                and not {"MATLAB_empty", "MATLAB_sparse"} & set(item.attrs)
            }
            return variable(source, variables, column, width, turned=True)
        io = _library("scipy.io")

        def load(name: str, kind: str) -> NDArray[Any]:
            file.seek(0)
            data = io.loadmat(file, variable_names=[name])[name]
            # MATLAB stores whole doubles in fewer bytes, which would pass for packed ones.
            return data.astype(np.int16) if kind == "double" and data.itemsize == 1 else data

        variables = {
            name: partial(load, name, kind)
            for name, _, kind in io.whosmat(file)
            if _NUMERIC.fullmatch(kind)
        }
        return variable(source, variables, column, width)


def is_npz(source: Source) -> bool:
    """Whether it is a zip archive whose first member is a `.npy` file."""
    return source.starts_with(b"PK\x03\x04") and b".npy" in source.peek(128)[30:]


def read_npz(source: Source, column: Column | None, width: int) -> Variable:
    with _damage(source):
        archive = np.load(source.seekable())
        variables = {name: partial(archive.get, name) for name in archive.files}
        return variable(source, variables, column, width)
