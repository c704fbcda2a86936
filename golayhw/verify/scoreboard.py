"""Judging a bench's events against the model and the stream rules."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ..code.gf2 import Ints
from ..errors import counted
from ..model.beats import Expected, Flags, expected_beats
from ..model.options import Options
from ..rtl.parts.buffer import MAX_CHAIN
from ..stimulus.traffic import Traffic, patience
from .bench import IN_RESET, OUT_LAST, READY, ROOM, TAKEN, UNKNOWN, VALID

Events = NDArray[np.void]
SHOWN = 5  # wrong words that are described in full


def _has(events: Events, flags: int, without: int = 0) -> Flags:
    return events["flags"] & (flags | without) == flags


def delivered(events: Events) -> Events:
    return events.compress(_has(events, VALID | READY))


def taken_at(events: Events) -> Ints:
    """A beat that meets the first edge of a synchronous reset is lost to it, and is sent again."""
    return events["clock"][_has(events, TAKEN, without=IN_RESET)].astype(np.int64)


def offered_at(events: Events) -> Ints:
    return events["clock"][_has(events, VALID)].astype(np.int64)


def _stream_faults(options: Options, events: Events) -> Iterator[str]:
    for clock in events["clock"][_has(events, UNKNOWN)][:1]:
        yield f"an output was X at clock {clock}"
    stalled = np.flatnonzero(_has(events[:-1], VALID, without=READY | IN_RESET))
    before, after = events.take(stalled), events.take(stalled + 1)
    held = _has(after, VALID) & (_has(before, OUT_LAST) == _has(after, OUT_LAST))
    for field in ("data", "id", "user"):
        held &= before[field] == after[field]
    if options.reset_async:
        held |= _has(after, IN_RESET)
    for clock in after["clock"][~held][:1]:
        yield f"the output changed during a stall, at clock {clock}"


def _reset_faults(options: Options, events: Events) -> Iterator[str]:
    """Both streams are shut at power-up, and on the clock after each edge that sees reset.

    An asynchronous reset has shut them before that edge.
    """
    in_reset = _has(events, IN_RESET)
    shut = events[np.append(True, in_reset[:-1]) | in_reset & options.reset_async]
    for flag, port in ((ROOM, "s_axis_tready"), (VALID, "m_axis_tvalid")):
        for clock in shut["clock"][_has(shut, flag)][:1]:
            yield f"{port} was high " + (f"in reset, at clock {clock}" if clock else "at power-up")


@dataclass(frozen=True)
class _Stretch:
    """A run from one reset to the next. Only its newest words may be missing."""

    options: Options
    latency: int
    traffic: Traffic
    events: Events
    beats: slice  # of the traffic, that were taken
    offset: int  # beats that came out before it

    @cached_property
    def expected(self) -> Expected:
        data, last = self.traffic.data[self.beats], self.traffic.last[self.beats]
        return expected_beats(self.options, data, last)

    @cached_property
    def out(self) -> Events:
        return delivered(self.events)

    def word_faults(self) -> Iterator[str]:
        expected, out = self.expected, self.out
        count, ids = min(len(out), len(expected.data)), self.traffic.ids[self.beats]
        fields = {
            "tdata": (out["data"], expected.data),
            "tuser": (out["user"], expected.user),
            "tlast": (_has(out, OUT_LAST), expected.last),
        }
        if self.options.id_bits:
            fields["tid"] = out["id"], ids[expected.first]
        differ = [got[:count] != wanted[:count] for got, wanted in fields.values()]
        wrong = np.flatnonzero(np.any(differ, axis=0))
        for i in wrong[:SHOWN]:
            values = self.traffic.data[self.beats][
                expected.first[i] : expected.cause[i] + 1
            ].ravel()
            word = f"{values[0]:#x}" if len(values) == 1 else " ".join(map(str, values))
            rtl, model = (
                " ".join(
                    f"{name} {int(sides[side][i]):{'d' if name == 'tlast' else '#x'}}"
                    for name, sides in fields.items()
                )
                for side in (0, 1)
            )
            yield f"word {self.offset + i}: the RTL gave {rtl}, the model {model}, for input {word}"
        if len(wrong) > SHOWN:
            yield f"and {counted(len(wrong) - SHOWN, 'more word')}"

    def timing_faults(self, *, stalled: bool) -> Iterator[str]:
        options, latency = self.options, self.latency
        # The first beat that did not come out counts too: it may have been overdue at the reset.
        left = self.out["clock"].astype(np.int64)[: len(self.expected.cause)]
        cause, lag = self.expected.cause[: len(left) + 1], self.expected.lag[: len(left) + 1]
        previous = np.append(-MAX_CHAIN - 1, left)[: len(cause)]
        offers = np.append(offered_at(self.events), int(self.events["clock"][-1]))
        offered = offers[np.searchsorted(offers[:-1], previous, side="right")]
        taken = taken_at(self.events)[cause]

        waited, most = offered - np.maximum(taken, previous), patience(options, latency)
        for i in np.flatnonzero(waited > most)[:1]:
            yield f"word {self.offset + i} was still held back after {most} clocks"

        # A word may queue behind a stalled one, and one that was cut short may wait for its turn.
        due = taken + latency + lag
        if stalled:
            on_time = (lag == 0) & (due > previous + MAX_CHAIN)
        else:
            on_time = (lag == 0) | (options.cycles < options.code.n)
        for i in np.flatnonzero((on_time & (offered != due))[: len(left)])[:1]:
            took = counted(latency + offered[i] - due[i], "clock")
            yield f"word {self.offset + i} had a latency of {took}, not {latency}"

    def rate_faults(self) -> Iterator[str]:
        """With no stalls, and no silence between them, words come a period apart."""
        expected, period = self.expected, self.options.period
        words = np.arange(min(len(self.out), len(expected.cause)))
        if self.options.core == "encoder":
            words = words[expected.lag[words] == 0]
        gaps = np.diff(self.out["clock"][words].astype(np.int64))
        ends = expected.cause[words] + self.beats.start
        silences = np.diff(np.searchsorted(sorted(self.traffic.silences), ends, side="right"))
        for i in np.flatnonzero((gaps != period) & (silences == 0))[:1]:
            word = self.offset + words[i + 1]
            yield f"word {word} came {counted(gaps[i], 'clock')} after the last, not {period}"


def faults(
    options: Options, latency: int, traffic: Traffic, events: Events, *, stalled: bool
) -> Iterator[str]:
    """Everything that is wrong with a run."""
    yield from _stream_faults(options, events)
    yield from _reset_faults(options, events)
    if (count := len(taken_at(events))) != len(traffic.data):
        yield f"the core took only {count} of {counted(len(traffic.data), 'input beat')}"
    parts = np.split(events, np.flatnonzero(_has(events, IN_RESET)) + 1)
    start = offset = 0
    for number, part in enumerate(parts, 1):
        beats = slice(start, start + len(taken_at(part)))
        if beats.start == beats.stop and not len(delivered(part)):
            continue
        stretch = _Stretch(options, latency, traffic, part, beats, offset)
        yield from stretch.word_faults()
        out, due = len(stretch.out), len(stretch.expected.data)
        if out > due or (out < due and number == len(parts)):
            yield f"{counted(out, 'beat')} came out, not {due:,}"
        yield from stretch.timing_faults(stalled=stalled)
        if not stalled:
            yield from stretch.rate_faults()
        start, offset = beats.stop, offset + out
