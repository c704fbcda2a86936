"""How the decoder decides one word, step by step."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ..code import gf2
from ..code.layout import SHORTENED, Code
from ..code.trellis import SECTIONS
from ..errors import InputError
from ..model import codec, reference
from ..model.channel import modulate
from ..model.options import OptionsLike, as_options
from ..model.soft import log_likelihoods
from ..model.wide import as_integers
from .arrays import decode


@dataclass(frozen=True)
class Candidate:
    """A message, and its codeword's metric Σ L·(1 − 2c)."""

    message: int
    metric: float


@dataclass(frozen=True)
class SubTrellis(Candidate):
    """A lane's best path (a, c), and the search that found it.

    None stands for a branch or a state that a shortened code does not use.
    """

    a: int
    c: int
    branch_metrics: list[list[float | None]]  # by [section][branch]
    survivors: list[int | None]  # for each state c, the first branch a of the best path into it
    path_metrics: list[float | None]  # for each state c, that path's metric over two sections


@dataclass(frozen=True)
class HardResult:
    message: int
    errors: int
    uncorrectable: bool


@dataclass(frozen=True)
class Explanation:
    """The decision on one word. Positions count from 0, in air order."""

    code: str
    positions: list[list[int | None]]  # by [section][place]; None if it is not sent
    sections: list[list[float | None]]  # L at those positions, with any mask undone
    lanes: list[SubTrellis | None]  # None for one that a shortened code does not use
    lane: int
    message: int
    codeword: int
    runner_up: Candidate  # the second best of all codewords, in any lane
    corrected: list[int]  # the positions whose signs oppose the codeword
    hard: HardResult  # what the hard decoder makes of the signs


class _Word:
    """A word in whole numbers, so that every sum is exact."""

    def __init__(self, soft: list[float], code: Code) -> None:
        self.code, self.whole = code, isinstance(soft[0], int)
        values, self.unit = as_integers(soft)
        self.values = np.array(values, object)
        self.values[list(code.pads)] = 0
        self.sections = codec.in_trellis_order(code, self.values[:, None])[..., 0].T
        self.total = abs(self.values).sum()
        # What the shortened positions add to a branch that agrees with them.
        shortened = np.reshape(code.positions, (SECTIONS, 8)) == SHORTENED
        self.certain = (self.sections * shortened).sum(axis=1).tolist()

    def scaled(self, value: int) -> float:
        return value if self.whole else value / self.unit

    def _received(self, metrics: list[int], certain: int) -> list[float | None]:
        """The received values' share of each metric, or None if it opposes a shortened position."""
        shares = [metric - certain for metric in metrics]
        return [self.scaled(share) if share >= -self.total else None for share in shares]

    def lane(self, x: int) -> SubTrellis | None:
        found = reference.search_lane(self.code.trellis, x, self.sections.tolist())
        [metric] = self._received([found.metric], sum(self.certain))
        if metric is None:
            return None
        path_metrics = self._received(found.path_metrics, sum(self.certain[:2]))
        return SubTrellis(
            message=gf2.multiply(found.path, self.code.path_to_message),
            metric=metric,
            a=found.path >> 3 & 7,
            c=found.path >> 6 & 7,
            branch_metrics=list(map(self._received, found.branch_metrics, self.certain)),
            survivors=[None if m is None else a for a, m in zip(found.survivors, path_metrics)],
            path_metrics=path_metrics,
        )

    def runner_up(self, winner: int) -> Candidate:
        messages = np.delete(np.arange(1 << self.code.k), winner)
        metrics = modulate(self.code, messages).astype(object) @ self.values
        return Candidate(int(messages[metrics.argmax()]), self.scaled(metrics.max()))


def _path_of(code: Code, message: int) -> int:
    return gf2.span(code.path_to_word).tolist().index(code.codewords[message] ^ code.mask)


def explain(word: ArrayLike, options: OptionsLike | None = None) -> Explanation:
    """The steps by which `decode` comes to its message for one word of n soft values."""
    options = as_options(options)
    code, decoded = options.code, decode(word, options)
    if decoded.message.size != 1:
        raise InputError(f"explain takes one word, and not {decoded.message.size}")
    message, soft = int(decoded.message.item()), log_likelihoods(word, options).ravel()
    exact = _Word(soft.tolist(), code)

    lanes = [exact.lane(x) for x in range(8)]
    # Of equally good paths, Wagner's rule may take another than the Viterbi algorithm does.
    path = _path_of(code, message)
    x, winner = path >> 9, lanes[path >> 9]
    assert winner is not None
    lanes[x] = replace(winner, message=message, a=path >> 3 & 7, c=path >> 6 & 7)

    positions = np.reshape(code.positions, (SECTIONS, 8)).tolist()
    opposed = exact.values * modulate(code, np.array(message)) < 0
    hard = codec.hard_decode(gf2.pack(soft < 0), code)
    return Explanation(
        code=code.name,
        positions=[[i if i >= 0 else None for i in section] for section in positions],
        sections=[
            [exact.scaled(value) if i >= 0 else None for i, value in zip(*section)]
            for section in zip(positions, exact.sections.tolist())
        ],
        lanes=lanes,
        lane=x,
        message=message,
        codeword=int(code.codewords[message]),
        runner_up=exact.runner_up(message),
        corrected=np.flatnonzero(opposed).tolist(),
        hard=HardResult(int(hard.message), int(hard.errors), bool(hard.uncorrectable)),
    )
