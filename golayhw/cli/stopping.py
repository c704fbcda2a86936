"""Ctrl-C, SIGTERM and a closed terminal all end a command by the same exception.

This is imported before any of them is handled, so it imports little.
"""

import os
import signal
import threading
import time


class StopSignals:
    """Inside this, those signals raise KeyboardInterrupt, but only once `release` is called.

    A library that is interrupted as it is imported may fail in any way, so they wait until then.
    """

    def __init__(self) -> None:
        self.received: int | None = None
        self._released, self._process = False, os.getpid()
        self._replaced: dict = {}
        self._quiet_until = 0.0

    def __enter__(self) -> "StopSignals":
        if threading.current_thread() is threading.main_thread():
            for number in signal.Signals:
                # One that is ignored stays so, as under nohup.
                usual = signal.getsignal(number) in (signal.SIG_DFL, signal.default_int_handler)
                if usual and number.name in ("SIGINT", "SIGTERM", "SIGHUP"):
                    self._replaced[number] = signal.signal(number, self._handle)
        return self

    def __exit__(self, *_: object) -> None:
        for number, handler in self._replaced.items():
            signal.signal(number, handler)

    def _handle(self, number: int, _: object) -> None:
        if os.getpid() != self._process:  # a worker, which its parent will stop
            return
        # `timeout` sends its signal twice, and the second must not cut the cleaning short.
        if time.monotonic() < self._quiet_until:
            return
        self.received, self._quiet_until = number, time.monotonic() + 1
        if self._released:
            raise KeyboardInterrupt

    def release(self) -> None:
        self._released = True
        if self.received is not None:
            raise KeyboardInterrupt
