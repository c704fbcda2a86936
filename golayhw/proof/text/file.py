"""What tying a file to a design is in either language."""

import logging
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Protocol

from ...errors import InputError
from ...export.netlist import Design
from ..statement.claims import Text
from ..statement.spec import Spec
from .equivalence import Naming
from .source import Header, Source, Tie, origin_of
from .subset.tokens import CodeError, NestingError, RefusedError, Token

log = logging.getLogger("golayhw")

Words = list[tuple[int | str, Token]]  # each token, with what it must match

_REMEDY = "undo the edit, or generate the file again"


class Printer(Protocol):
    """Not trusted: whatever it gives, a text that is not the design fails."""

    def top(self, name: str | None) -> str: ...

    def text(self, top: str) -> str: ...

    def names(self, top: str) -> Naming: ...


def edit_at(token: Token, ours: Token) -> list[str]:
    return [f"line {token.line} has {token}, where these options give {ours}: {_REMEDY}"]


class CoreFile(ABC):
    """A text, read as far as it can be with no design. It may hold several cores."""

    claim: str
    method: str

    def __init__(self, source: Source) -> None:
        self.source = source
        self._headers: dict[str, list[str]] = {}  # by each core's top. There is always one
        self._refusal = ""

    @property
    def headers(self) -> list[Header]:
        return list(self._headers.values())

    @contextmanager
    def _reading(self) -> Iterator[None]:
        """Keeps the reason why the text leaves its subset, if it does."""
        try:
            yield
        except NestingError as error:
            raise InputError(f"{self.source.name}, {error}, which no core is") from None
        except RefusedError as error:
            edited = isinstance(error, CodeError) and not self.source.generated
            self._refusal = f"{error}: {_REMEDY}" if edited else str(error)

    @abstractmethod
    def _fitting(self, printer: Printer) -> Callable[[str], bool]:
        """Tells whether the core with some top is the printer's code, word for word."""

    @abstractmethod
    def _compare(self, top: str, design: Design, printer: Printer) -> tuple[list[str], Text]:
        """How one core differs from the design, and what it says of itself."""

    def tie(self, spec: Spec, design: Design, printer: Printer) -> Tie:
        unread = [Text(self.headers[0], self.source.generated)]
        if self._refusal:
            return Tie([self._refusal], unread)
        if self.source.generated and len(self.headers) > 1:
            return Tie(["it has more than one top module"], unread)
        texts = []
        try:
            for top in self._choose(spec, printer):
                found, text = self._compare(top, design, printer)
                texts.append(text)
                if found:
                    return Tie(found, texts)
        except RefusedError as error:
            return Tie([f"in this version's own text, {error}"], unread)
        return Tie([], texts)

    def _choose(self, spec: Spec, printer: Printer) -> list[str]:
        """Of several cores, every one whose header has these options, or else one that fits."""
        tops = list(self._headers)
        if len(tops) == 1:
            return tops
        origins = {top: origin_of(header) for top, header in self._headers.items()}
        chosen = [top for top, origin in origins.items() if origin and origin.names(spec)]
        if not chosen:
            chosen = [next(filter(self._fitting(printer), tops), tops[0])]
        log.info("of the file's %d cores, this proof is of %s", len(tops), ", ".join(chosen))
        return chosen
