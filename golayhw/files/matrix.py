"""Matrix files: a row of 0s and 1s on each line, or a `.npy` array."""

import math
import re

import numpy as np

from ..errors import InputError
from . import text
from .atomic import PathLike
from .binary import NpyFile, is_npy

MAX_MATRIX = 65_536  # characters


def read_matrix(path: PathLike) -> np.ndarray:
    with text.open_source(path) as source:
        if is_npy(source):
            array = NpyFile(source)
            if len(array.shape) != 2 or not 0 < math.prod(array.shape) <= MAX_MATRIX:
                raise InputError(f"{source.name} has shape {array.shape}, not 12×24 or 12×23")
            return np.concatenate(list(array.rows(array.shape[1])))

        matrix: list[list[int]] = []
        for number, fields in text.rows(source, 1, text.is_title, MAX_MATRIX):
            row: list[int] = []
            for field in fields:
                if re.fullmatch("[01]+", field):
                    row += map(int, field)
                elif (value := text.number_or_none(field)) in (0, 1):
                    row.append(int(value == 1))
                else:
                    raise source.error(f"line {number}", f"{text.shown(field)} is not 0 or 1")
            if matrix and len(row) != len(matrix[0]):
                problem = f"this row has {len(row)} columns, and the first has {len(matrix[0])}"
                raise source.error(f"line {number}", f"wrong shape: {problem}")
            matrix.append(row)
    if not matrix:
        raise InputError(f"{source.name} holds no matrix rows")
    return np.array(matrix)
