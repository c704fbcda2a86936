"""Input that arrives over time: a pipe, a terminal or a serial port."""

import io
import os
import select
import signal
import stat
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial

_BLOCK = 4096  # bytes. A writer that sends so many at once is likely to have more at hand
_REFILL = 0.002  # seconds that such a writer is given, so that it still gets large batches
_CAPACITY = 1 << 16  # bytes that a pipe holds by default


@dataclass
class _Interrupt:
    deferred: bool = False  # while a pipe's words are being worked on
    seen: bool = False


_interrupt = _Interrupt()


def _on_interrupt(usual: Callable[..., object], number: int, frame: object) -> None:
    try:
        usual(number, frame)
    except KeyboardInterrupt:
        again, _interrupt.seen = _interrupt.seen, True
        if again or not _interrupt.deferred:
            raise


@contextmanager
def finishing_on_interrupt() -> Iterator[None]:
    """Within this, Ctrl-C ends a pipe after the words that have arrived. A second stops at once."""
    usual = signal.getsignal(signal.SIGINT)
    if not callable(usual) or threading.current_thread() is not threading.main_thread():
        yield
        return
    _interrupt.deferred = False
    signal.signal(signal.SIGINT, partial(_on_interrupt, usual))
    try:
        yield
        if _interrupt.seen:
            raise KeyboardInterrupt
    finally:
        signal.signal(signal.SIGINT, usual)
        _interrupt.seen = False


def is_pipe(file: io.BufferedReader) -> bool:
    try:
        return not stat.S_ISREG(os.fstat(file.fileno()).st_mode)
    except OSError:  # a file in memory
        return False


class Pipe:
    """Ctrl-C sets `interrupted`, and the input then ends with the bytes that have arrived."""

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

    def _block(self, size: int) -> bytes | None:
        """Wait, which Ctrl-C cuts short. Where only reading can wait, these are the bytes."""
        try:
            _interrupt.deferred = False
            # Python may hold bytes from before the first read, which `select` does not see.
            if not _interrupt.seen and not (self._last and self._wait(None)):
                return self._file.read1(size)
        except KeyboardInterrupt:
            self.interrupted = True
        finally:
            _interrupt.deferred = True
        return None

    def read(self, size: int) -> bytes:
        """What has arrived, after waiting for at least one byte."""
        _interrupt.deferred = True
        data = None if self.interrupted or self._wait(0) else self._block(size)
        self.interrupted |= _interrupt.seen
        if data is None:
            data = b"" if self.interrupted and not self.ready() else self._file.read1(size)
        self._last = len(data)
        if self.interrupted:
            self._left -= len(data)
        return data
