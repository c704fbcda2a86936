"""The `golayhw` command: arguments and printing.

The commands are slow to import, so that waits until `main` can handle Ctrl-C.
"""

import io
import os
import signal
import sys
from collections.abc import Sequence
from importlib import import_module

from .stopping import StopSignals

TYPE_CHECKING = False  # as in `typing`, which is slow to import
if TYPE_CHECKING:
    from .arguments import Parser

# In the order of the help.
_MODULES = "demo info explain generate simulate synth choose prove boards ber coding analyze"


def _parser() -> "Parser":
    from importlib.metadata import version

    from .arguments import Parser

    parser = Parser(prog="golayhw", description="Generate, check and build Golay FEC cores.")
    parser.add_argument("--version", action="version", version=f"golayhw {version('golayhw')}")
    commands = parser.add_subparsers(metavar="COMMAND", title="commands")
    for module in _MODULES.split():
        import_module(f".{module}", __name__).add_commands(commands)
    return parser


def _fail(message: object, status: int) -> int:
    # A file's name can hold a line break, and the message must stay one line.
    print("golayhw:", " ".join(str(message).splitlines()), file=sys.stderr)
    return status


def _run(parser: "Parser", argv: Sequence[str] | None, stop: StopSignals) -> int:
    import logging

    from ..errors import InputError, ToolError
    from ..files.atomic import one_command
    from ..signals.watch import ARRAYS

    if isinstance(sys.stdout, io.TextIOWrapper):  # so that `> file` is the same on every system
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace", newline="\n")
    log, handler = logging.getLogger("golayhw"), logging.StreamHandler(sys.stderr)
    handler.addFilter(lambda record: record.name != ARRAYS)
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    try:
        stop.release()
        args = parser.parse_args(argv)
        if "run" not in args:
            parser.error("give a command, such as demo")
        with one_command():
            status = args.run(args) or 0
        sys.stdout.flush()
        return status
    except InputError as error:
        return _fail(error, 2)
    except ToolError as error:
        return _fail(error, 1)
    except MemoryError:
        return _fail("out of memory; ask for fewer words", 1)
    except OSError as error:
        # Python flushes once more as it exits, which must not fail again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0 if isinstance(error, BrokenPipeError) else _fail(error, 1)
    finally:
        log.removeHandler(handler)


def main(argv: Sequence[str] | None = None) -> int:
    with StopSignals() as stop:
        try:
            return _run(_parser(), argv, stop)
        except (KeyboardInterrupt, Exception) as error:
            # A library may turn the interrupt into an error of its own.
            if stop.received is None and not isinstance(error, KeyboardInterrupt):
                raise
            number = stop.received or signal.SIGINT
            return _fail("interrupted" if number == signal.SIGINT else "terminated", 128 + number)
