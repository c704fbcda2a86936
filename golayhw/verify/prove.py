"""Everything that can be shown about a core for all inputs, and what cannot."""

from collections.abc import Callable
from dataclasses import dataclass

from ..errors import ToolError
from ..model.options import OptionsLike


@dataclass(frozen=True)
class Verdict:
    name: str
    statement: str
    method: str
    holds: bool


@dataclass(frozen=True)
class Proof:
    verdicts: tuple[Verdict, ...]
    not_shown: tuple[str, ...]  # what is left to simulation or to argument

    @property
    def passed(self) -> bool:
        return all(verdict.holds for verdict in self.verdicts)


def prove(options: OptionsLike, *, on_verdict: Callable[[Verdict], None] | None = None) -> Proof:
    """Check every claim about a core's RTL. `on_verdict` sees each as it is decided."""
    raise ToolError("the blocks have no claims yet")
