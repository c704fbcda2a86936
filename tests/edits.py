"""Editing a function's source for a while: for a fault that lies in the middle of one."""

import inspect
import pkgutil
import sys
from contextlib import contextmanager


def _edited(function, right, wrong):
    """A function's code, compiled again with its whole module so that `super` still works."""
    lines, first = inspect.getsourcelines(function)
    module = inspect.getsource(sys.modules[function.__module__]).splitlines(keepends=True)
    source = "".join(lines)
    if source.count(right) != 1:
        raise LookupError(f"{function.__qualname__} does not have {right!r} just once")
    module[first - 1 : first - 1 + len(lines)] = [source.replace(right, wrong)]
    codes = [compile("".join(module), function.__code__.co_filename, "exec")]
    for code in codes:
        codes += filter(inspect.iscode, code.co_consts)
    return next(code for code in codes if code.co_qualname == function.__qualname__)


@contextmanager
def planted(place, right, wrong):
    function = pkgutil.resolve_name(f"golayhw.{place}")
    sound, function.__code__ = function.__code__, _edited(function, right, wrong)
    try:
        yield
    finally:
        function.__code__ = sound
