"""The host's end of the UART link to a programmed board."""

import errno
import re
from types import TracebackType
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from ..code.catalogue import CATALOGUE, CodeLike, load_code
from ..code.gf2 import Ints
from ..coding.arrays import port_words
from ..errors import InputError, ToolError, check_at_least
from ..model.beats import pack_user, unpack_user
from ..model.codec import Decoded, checked_words, decode, encode
from ..model.options import Options
from ..stimulus.words import mixed_words
from ..tools import require_module
from . import protocol
from .protocol import Command

TRIES = 3
# On Windows pyserial keeps the system's error only as text, and a busy port's is "access denied".
_WINDOWS_ERROR = re.compile(r"could not open port .*: \w+\((\d+), ['\"](.*?)\.?['\"], None, \d+\)")
_BUSY = "it is busy; close the program that has it open"


def _why_not_open(error: Exception) -> str:
    if windows := _WINDOWS_ERROR.match(str(error)):
        return _BUSY if int(windows[1]) == errno.EACCES else windows[2]
    if isinstance(cause := error.__context__, OSError):
        return _BUSY if cause.errno == errno.EBUSY else str(cause.strerror)
    return "it is not a serial port"


class Link:
    """A board on a serial port. `options` and `self_test_passed` are what it says of itself.

    A board that was built from a matrix file needs that matrix as `code`.
    """

    def __init__(self, port: str, *, code: CodeLike | None = None, timeout: float = 1.0) -> None:
        require_module("serial", "link")
        import serial

        if not 0 < timeout < 1e6:
            raise InputError(f"the time-out must be a positive number of seconds, not {timeout}")
        candidates = [load_code(each) for each in (CATALOGUE if code is None else [code])]
        try:
            self._port = serial.Serial(port, protocol.BAUD, timeout=timeout, write_timeout=timeout)
        except (OSError, ValueError) as error:
            raise InputError(f"cannot open {port}: {_why_not_open(error)}") from None
        self._sequence = 0
        try:
            self._identify(candidates)
        except BaseException:
            self.close()
            raise

    def _identify(self, candidates: list[Any]) -> None:
        info = self._request(Command.INFO, b"", protocol.INFO_REPLY.size)
        self.self_test_passed, options, digest = protocol.parse_info(info)
        matching = [each for each in candidates if protocol.code_digest(each) == digest]
        if not matching:
            raise InputError("the board has another code; give --code as it was given to the build")
        self.options = Options("decoder", code=matching[0], **options)

    def _request(self, command: Command, payload: bytes, reply_bytes: int) -> bytes:
        """A damaged frame gets no answer, or one with a wrong CRC. Either way, ask again."""
        self._sequence = (self._sequence + 1) % 16
        header, heard = bytes([command << 4 | self._sequence]), False
        try:
            for _ in range(TRIES):
                self._port.write(protocol.frame(header + payload))
                # A late answer to an earlier request has another header, and is passed over.
                for _ in range(TRIES + 1):
                    line = self._port.read_until(b"\n", 256)
                    heard = heard or bool(line)
                    if (body := protocol.unframe(line)) is None:
                        break
                    if body[:1] == header and len(body) == 1 + reply_bytes:
                        return body[1:]
        except OSError as error:
            raise ToolError(f"lost {self._port.port}: {error}") from None
        what = "only damaged replies" if heard else "no reply"
        raise ToolError(
            f"timed out: {what} from {self._port.port} in {TRIES} tries of "
            f"{self._port.timeout:g} s; is the board programmed, and is this its port?"
        )

    def _results(self, command: Command, payloads: list[bytes]) -> Ints:
        replies = [self._request(command, each, protocol.RESULT_BYTES) for each in payloads]
        return np.array([int.from_bytes(reply, "big") for reply in replies], np.int64)

    def encode(self, messages: ArrayLike) -> Ints:
        checked = checked_words(messages, self.options.code.k, "message").ravel().tolist()
        return self._results(Command.ENCODE, [each.to_bytes(2, "big") for each in checked])

    def decode(self, words: ArrayLike) -> Decoded:
        symbols = port_words(self.options, words).astype(np.uint8)
        results = self._results(Command.DECODE, [row.tobytes() for row in symbols])
        return unpack_user(self.options, results & 0xFFFF, results >> 16)

    def check(self, words: int = 200, *, seed: int = 0) -> list[str]:
        """Encode and decode that many words on the board. Returns how it differs from the model."""
        options, rng = self.options, np.random.default_rng(check_at_least("the seed", seed, 0))
        messages = rng.integers(0, 1 << options.code.k, check_at_least("words", words, 1))
        faults = [] if self.self_test_passed else ["the board's self-test failed"]
        for message, got, due in zip(
            messages, self.encode(messages), encode(messages, options.code)
        ):
            if got != due:
                faults.append(f"message {message:#x}: the board sent {got:#x}, the model {due:#x}")
        soft = mixed_words(options, words, rng)
        both = [
            pack_user(each) << 16 | each.message
            for each in (self.decode(soft), decode(soft, options))
        ]
        for word, got, due in zip(soft, *both):
            if got != due:
                values = " ".join(map(str, word))
                faults.append(f"word {values}: the board gave {got:#x}, the model {due:#x}")
        return faults

    def close(self) -> None:
        self._port.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type | None, error: object, traceback: TracebackType | None) -> None:
        self.close()
