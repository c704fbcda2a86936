"""Worker processes that end with their parent, and clean up as they do."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor
from contextlib import contextmanager
from multiprocessing.connection import Connection, wait
from typing import Any

from ..errors import ToolError

_GRACE = 5  # seconds in which a stopped worker expects to be dismissed
_LOST = "a worker process was killed; if memory ran out, use fewer jobs"

# Each worker has its own.
_working, _stopped = threading.Lock(), threading.Event()


def _stop(*_: object) -> None:
    """Abandon the task, so that it ends its tool and removes its folder."""
    if not _stopped.is_set():
        _stopped.set()
        if _working.locked():
            raise SystemExit


def _follow_parent(order_to_stop: Connection) -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    wait([order_to_stop, parent.sentinel])
    os.kill(os.getpid(), signal.SIGTERM)  # only a signal interrupts the wait for a tool
    parent.join(_GRACE)
    with _working:
        os._exit(1)


def _start(order_to_stop: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent gets it too
    signal.signal(signal.SIGTERM, _stop)
    threading.Thread(target=_follow_parent, args=[order_to_stop], daemon=True).start()


def _work(task: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Any:
    try:
        with _working:
            if not _stopped.is_set():
                return task(*args, **kwargs)
    except SystemExit:
        pass
    raise ToolError("a worker process was stopped")


class _Pool(ProcessPoolExecutor):
    def submit(self, task: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        return super().submit(_work, task, *args, **kwargs)


@contextmanager
def workers(count: int) -> Iterator[Executor]:
    """A pool of processes. If the block fails or is interrupted, their tasks are cut short."""
    heard, told = multiprocessing.Pipe(duplex=False)
    with heard, told, _Pool(count, initializer=_start, initargs=(heard,)) as pool:
        try:
            yield pool
        except BaseException as error:
            told.send("stop")  # nobody takes it out of the pipe, so all of them see it
            if isinstance(error, BrokenExecutor):
                raise ToolError(_LOST) from None
            raise
