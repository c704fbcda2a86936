"""A core's C header, compiled, run in this process and compared with the model."""

import ctypes
import os
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from .. import tools
from ..code.gf2 import Ints
from ..errors import ToolError, counted
from ..export.c.source import c_header
from ..files.atomic import write_file
from ..model.codec import Decoded, decode, encode, hard_decode
from ..model.options import Options
from ..model.search import Array
from .scoreboard import SHOWN

Results = NDArray[np.void]
# As C lays out what the function returns.
_CODEWORD = np.dtype([("codeword", "u4")])
_RESULT = np.dtype(
    [("message", "u2"), ("errors", "u1"), ("uncorrectable", "u1"), ("margin", "u1")], align=True
)
_LOOP = """
void run(const {word} *words, {result} *results, uint32_t count)
{{
    for (uint32_t i = 0; i < count; i++, words += {step})
        results[i] = core({argument});
}}
"""


def word_type(options: Options) -> str:
    """What the function takes, or takes n of. numpy knows it by this name."""
    soft = "uint8" if options.soft_format == "unsigned" else "int8"
    return {"encoder": "uint16", "hard-decoder": "uint32", "decoder": soft}[options.core]


def c_type(options: Options) -> str:
    return word_type(options).replace("int8", "int_least8") + "_t"


def loop_source(options: Options) -> str:
    """The header, and a function `run` that calls it once for each word."""
    soft = options.core == "decoder"
    return c_header(options, "core") + _LOOP.format(
        word=c_type(options),
        result="uint32_t" if options.core == "encoder" else "core_result",
        step=options.code.n if soft else 1,
        argument="words" if soft else "*words",
    )


@cache
def _compiled(options: Options, compiler: str) -> Callable[..., None]:
    """Each process that needs it compiles its own, which takes well under a second."""
    command = tools.user_command("CC", compiler, "a C compiler (Debian: gcc)")
    program = Path(command[0]).name
    for prefix, default in (("-std=", "-std=c99"), ("-O", "-O2")):
        if not any(each.startswith(prefix) for each in command):
            command.append(default)
    with tools.scratch() as directory:
        write_file(directory / "core.c", loop_source(options))
        command += ["-shared", "-fPIC", "core.c", "-o", "core.so"]
        tools.run(program, command, directory, makes=["core.so"])
        try:
            function = ctypes.CDLL(os.fspath(directory / "core.so")).run
        except OSError as error:
            raise ToolError(f"cannot load what {program} built: {error}") from None
    function.argtypes, function.restype = (ctypes.c_void_p, ctypes.c_void_p, ctypes.c_uint32), None
    return function


def run_c(options: Options, words: Array, compiler: str | None = None) -> Results:
    """The function's result for each word. `compiler` may have flags, and is by default $CC."""
    function = _compiled(options, compiler or os.environ.get("CC") or "cc")
    values = np.ascontiguousarray(words, word_type(options))
    values = values.reshape(-1, options.code.n if options.core == "decoder" else 1)
    results = np.empty(len(values), _CODEWORD if options.core == "encoder" else _RESULT)
    function(values.ctypes.data, results.ctypes.data, len(values))
    return results


def as_decoded(options: Options, results: Results) -> Decoded:
    message, errors, margin = (results[f].astype(np.int64) for f in ("message", "errors", "margin"))
    flagged = results["uncorrectable"] != 0
    return Decoded(message, errors, flagged, margin if options.margin else None)


def expected_results(options: Options, words: Ints) -> Results:
    """The model's, with 0 in a field that the core lacks."""
    if options.core == "encoder":
        return encode(words, options.code).astype(_CODEWORD)
    soft = options.core == "decoder"
    decoded = decode(words, options) if soft else hard_decode(words, options.code)
    results = np.zeros(len(words), _RESULT)
    for field, values in vars(decoded).items():
        results[field] = 0 if values is None else values
    return results


def _described(result: np.void) -> str:
    return " ".join(f"{field} {result[field]:#x}" for field in result.dtype.names or ())


def faults(options: Options, words: Ints, results: Results) -> Iterator[str]:
    expected = expected_results(options, words)
    wrong = np.flatnonzero(results != expected)
    for i in wrong[:SHOWN]:
        word = " ".join(map(str, words[i])) if words.ndim > 1 else f"{words[i]:#x}"
        theirs, ours = _described(results[i]), _described(expected[i])
        yield f"word {i}: the C gave {theirs}, the model {ours}, for input {word}"
    if len(wrong) > SHOWN:
        yield f"and {counted(len(wrong) - SHOWN, 'more word')}"


def checked_run(options: Options, words: Ints) -> tuple[Ints, Decoded | None, tuple[str, ...]]:
    """Each word's codeword or message, all of a decoder's fields, and what the model disputes."""
    results = run_c(options, words)
    decoded = None if options.core == "encoder" else as_decoded(options, results)
    output = decoded.message if decoded else results["codeword"].astype(np.int64)
    return output, decoded, tuple(faults(options, words, results))
