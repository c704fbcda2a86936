"""A core's file in any language: its bytes, the options in its headers, and what a tie gives."""

import hashlib
import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ...code.catalogue import CATALOGUE, load_code
from ...errors import InputError
from ...model.options import Options
from ..statement.claims import Text
from ..statement.header import Origin, read_origin
from ..statement.spec import Spec

MAX_BYTES = 4_000_000

Header = Sequence[str]  # its lines, without the marks of a comment


@dataclass(frozen=True)
class Source:
    name: str
    content: bytes
    generated: bool  # it comes straight from `generate`, and not from a user's file

    @classmethod
    def read(cls, path: str | os.PathLike[str]) -> "Source":
        try:
            with Path(path).open("rb") as file:
                content = file.read(MAX_BYTES + 1)
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror}") from None
        if len(content) > MAX_BYTES:
            raise InputError(
                f"{path} has more than {MAX_BYTES:,} bytes, which no core has; give the file that "
                "`generate` wrote"
            )
        return cls(str(path), content, generated=False)

    @property
    def text(self) -> str:
        return self.content.decode("utf-8", errors="replace")

    @property
    def sha256(self) -> str:
        return hashlib.sha256(self.content).hexdigest()


@dataclass(frozen=True)
class Tie:
    """How a file differs from the design, and what it says of each core that was compared."""

    differences: list[str]  # an empty list is a proof
    texts: list[Text]


def origin_of(header: Header) -> Origin | None:
    """None too if the command cannot be read, which the claim `header` reports."""
    try:
        return read_origin(header)
    except ValueError:
        return None


def other_origin(headers: Sequence[Header], spec: Spec, version: str) -> list[str]:
    """Why a file was bound to differ, by its own account."""
    origins = [origin for origin in map(origin_of, headers) if origin]
    fitting = [origin for origin in origins if origin.names(spec)]
    if not origins or any(origin.version == version for origin in fitting):
        return []
    found, made_by = [], (fitting or origins)[0].version
    if made_by not in (None, version):
        advice = "use that, or generate it again"
        found.append(f"it is from golayhw {made_by[:40]}, and this is {version}: {advice}")
    if not fitting:
        found.append("its header gives other options: name no core, and it is proved with those")
    return found


def _options(origin: Origin) -> Options:
    """A header is never followed to another file: a custom code's rows are in it."""
    given: dict[str, Any] = dict(origin.options)
    if (name := given["code"]) not in CATALOGUE:
        if not origin.rows:
            raise InputError(f"it has no generator for the code {name[:60]!a}")
        given["code"] = load_code([[int(bit) for bit in row] for row in origin.rows])
        if name.isprintable():
            given["code"] = replace(given["code"], source=name)
    return Options(**given)


def stated_options(source: Source, headers: Sequence[Header]) -> Options:
    """The options that a file's headers give."""
    advice = "name the core and its options"
    try:
        origins = [origin for origin in map(read_origin, headers) if origin]
        alike = all((x.options, x.rows) == (origins[0].options, origins[0].rows) for x in origins)
        if origins and alike:
            return _options(origins[0])
    except ValueError as error:
        raise InputError(f"cannot use the header of {source.name}: {error}; {advice}") from None
    if origins:
        raise InputError(f"{source.name} has cores with different options; {advice}")
    raise InputError(f"{source.name} has no header that gives its command; {advice}")
