"""From the winning path to the message and the error count."""

from amaranth.hdl import Value

from ..code.layout import Code
from .arithmetic import count_ones
from .logic import multiply
from .pipeline import Pipeline, Wire


def codeword(pipe: Pipeline, code: Code, path: Wire) -> Wire:
    return pipe.register(multiply(pipe, path.value, code.path_to_word, code.n), path.stage, "word")


def message(pipe: Pipeline, code: Code, word: Wire) -> Wire:
    return pipe.register(multiply(pipe, word.value, code.extractor, code.k), word.stage, "message")


def wrong(pipe: Pipeline, word: Wire, negative: Value, known: Value) -> Wire:
    """The symbols that oppose the word, given which are negative and which are not erased."""
    return Wire(pipe.lut((word.value ^ negative) & known), word.stage)


def errors(pipe: Pipeline, code: Code, wrong: Wire) -> Wire:
    # A best word's errors hold no whole codeword, or it could drop them: so at most n − k.
    width = (code.n - code.k).bit_length()
    return count_ones(pipe, list(wrong.value), wrong.stage, width, "errors")
