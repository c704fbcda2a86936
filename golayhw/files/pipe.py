"""Input that arrives over time: a pipe, a terminal or a serial port."""

import io
import os
import select
import signal
import stat
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

_BLOCK = 4096  # bytes. A writer that sends so many at once is likely to have more at hand
_REFILL = 0.002  # seconds that such a writer is given, so that it still gets large batches
_CAPACITY = 1 << 16  # bytes that a pipe holds


@dataclass
class _Interrupt:
    deferred: bool = False  # while a pipe's words are being worked on
    seen: bool = False


_interrupt = _Interrupt()


def _on_interrupt(number: int, frame: object) -> None:
    if _interrupt.seen or not _interrupt.deferred:
        raise KeyboardInterrupt
    _interrupt.seen = True


@contextmanager
def finishing_on_interrupt() -> Iterator[None]:
    """Within this, Ctrl-C ends a pipe after the words that have arrived. A second stops at once."""
    main = threading.current_thread() is threading.main_thread()
    if not main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    _interrupt.deferred = False
    signal.signal(signal.SIGINT, _on_interrupt)
    try:
        yield
        if _interrupt.seen:
            raise KeyboardInterrupt
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        _interrupt.seen = False


def is_pipe(file: io.BufferedReader) -> bool:
    try:
        return not stat.S_ISREG(os.fstat(file.fileno()).st_mode)
    except OSError:  # a file in memory
        return False


class Pipe:
    """Ctrl-C ends it as the end of a file would, and sets `interrupted`."""

    def __init__(self, file: io.BufferedReader) -> None:
        self._file, self._last = file, 0
        self._left = _CAPACITY  # to be read after Ctrl-C, as the writer may go on
        self.interrupted = False

    def _wait(self, seconds: float | None) -> bool:
        try:
            return bool(select.select([self._file], [], [], seconds)[0])
        except (OSError, ValueError):  # Windows cannot tell
            return False

    def ready(self) -> bool:
        """Whether `read` has bytes to give without waiting."""
        return self._left > 0 and self._wait(_REFILL if self._last >= _BLOCK else 0)

    def read(self, size: int) -> bytes:
        """What has arrived, after waiting for at least one byte."""
        try:
            _interrupt.deferred = True
            if self._left > 0 and self._wait(0):
                data = self._file.read1(size)
            else:
                _interrupt.deferred = False
                if _interrupt.seen:
                    raise KeyboardInterrupt
                # Python may hold bytes from before the first read, which `select` does not see.
                if self._last and self._wait(None):
                    _interrupt.deferred = True
                data = self._file.read1(size)
                _interrupt.deferred = True
        except KeyboardInterrupt:
            self.interrupted = True
            return b""
        self._last = len(data)
        if _interrupt.seen:
            self._left -= len(data)
            self.interrupted = not data  # the writer has had the Ctrl-C too
        return data
