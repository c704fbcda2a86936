"""A datapath in a shell of any kind: each word goes through it, and its result joins a queue."""

import operator
from abc import ABC, abstractmethod
from itertools import pairwise

from ...rtl.core import Core
from ..logic.induction import Monitor, State
from ..logic.route import Cut, Leg, Route, witness
from ..logic.terms import FALSE, TRUE, Bits, Like, Term, every, implies, ite, some
from ..logic.words import Word, greatest, same, total
from ..statement.claims import conclusion, witnesses
from ..statement.stream import Events, Offer
from . import framing
from .ports import at_ports, spec_of


class Shell(Monitor, ABC):
    """A result joins a queue of `slots` after `delay` clocks, and one can leave every `turn`.

    Bit k of the ghost `ages` says that a word entered the datapath k + 1 clocks ago, and bit k of
    `since` that the followed word did so then or earlier. It is `answered` once it has joined.
    """

    def __init__(self, core: Core, *, delay: int, slots: int, turn: int) -> None:
        spec = self.spec = spec_of(core.options)
        self.delay, self.slots, self.turn = delay, slots, turn
        self.latency, self.clocks = core.latency, core.datapath.latency
        patience = max(core.latency + 1, spec.period) + spec.serial
        self.filling = patience if spec.serial else 0  # the most until a truncated word enters
        progress = self.filling + delay + slots * turn
        self.offer = Offer(core.latency, slots + spec.serial, progress, patience)
        ages = max(core.latency + 1, spec.period)
        self.ghosts = {"ages": ages, "since": core.latency + 1, "answered": 1}
        self.claims = {
            "framing": framing.STATEMENT,
            "schedule": "A word enters only with a place kept for it, and joins the queue on time.",
            "queue": "The followed word's result keeps its place in the queue, unchanged.",
        }

    @abstractmethod
    def schedule(self, now: State) -> list[Term]:
        """How the shell's own registers follow from the ghosts."""

    @abstractmethod
    def queued(self, now: State) -> Term:
        """How many results are in the queue."""

    @abstractmethod
    def answer(self, now: State) -> Word:
        """The followed word's result, while it is in the queue."""

    @abstractmethod
    def refusals(self, now: State) -> list[tuple[Term, Like]]:
        """Each reason to refuse a word, and for how many more clocks it can last."""

    @abstractmethod
    def on_the_way(self, now: State) -> list[Term]:
        """For each clock after it joins an empty queue: whether there is a word of that age."""

    def holds_queue(self, now: State) -> list[Term]:
        return []

    def distance(self, now: State) -> Term:
        """The clocks until the oldest result is offered."""
        fulls = self.on_the_way(now)[: self.turn]
        return total(~some(fulls[i:]) for i in range(1, len(fulls)))

    def keeps(self, leg: Leg) -> list[Term]:
        """Any more facts that it takes to see that the answer stays."""
        return []

    def is_filling(self, now: State) -> Term:
        return now("deserializer.filling") if self.spec.serial else FALSE

    def is_starting(self, now: State) -> Term:
        """Whether the followed word enters the datapath on this clock."""
        is_picked = now.ghost.picked | Events(self.spec, now).picking
        return now("shell.i_valid") & now("shell.i_ready") & is_picked & ~now.ghost["since"].bits[0]

    def step(self, now: State) -> dict[str, Like | Bits]:
        ages, since = now.ghost["ages"].bits, now.ghost["since"].bits
        since = (since[0] | self.is_starting(now), *since[:-1])
        ages = (now("shell.i_valid") & now("shell.i_ready"), *ages[:-1])
        return {"ages": ages, "since": since, "answered": since[self.delay]}

    def invariants(self, now: State) -> dict[str, list[Term]]:
        ghost, ages, period = now.ghost, now.ghost["ages"].bits, self.spec.period
        schedule = [
            every(implies(x, ~some(ages[i + 1 : i + period])) for i, x in enumerate(ages)),
            implies(~ghost.awake, ~some(ages)),
            ghost.level - self.is_filling(now) == total(ages[: self.delay]) + self.queued(now),
        ]
        said = {"framing": framing.framing(self.spec, now)} if self.spec.serial else {}
        return said | {
            "schedule": schedule + self.schedule(now),
            "queue": self._followed(now) + self.holds_queue(now),
            "stream": [],
            "intake": self._intake(now),
            "progress": self._progress(now),
            "timing": self._timing(now),
        }

    def _ages(self, now: State) -> list[Term]:
        """For each bit of `ages`: whether it is the followed word's."""
        return [x & ~y for x, y in pairwise(now.ghost["since"].bits)]

    def _followed(self, now: State) -> list[Term]:
        ghost, since, word = now.ghost, now.ghost["since"].bits, now.ghost.followed
        is_cut = [same(word[name].bits, ghost[name].bits) for name in ("symbols", "id")]
        is_cut += [self.is_filling(now), word.truncated, word.last]
        older = total(x & ~y for x, y in zip(ghost["ages"].bits[: self.delay], since))
        return [
            every(map(implies, since, (ghost.picked, *since))),
            every(map(implies, self._ages(now), ghost["ages"].bits)),
            ghost.answered == since[self.delay],
            implies(ghost.picked & ~since[0], *is_cut),
            implies(ghost.picked & ~ghost.answered, ghost.following),
            implies(ghost.picked & ~ghost.answered, ghost.ahead == older + self.queued(now)),
            implies(ghost.following & ghost.answered, ghost.ahead < self.queued(now)),
        ]

    def _intake(self, now: State) -> list[Term]:
        reasons = [(TRUE, 0), (~now.ghost.awake, 1), *self.refusals(now)]
        if self.spec.serial:
            reasons.append((self.is_filling(now), self.spec.n - 1 - now("deserializer.count")))
        spare = self.offer.intake - now.ghost.refused - self.is_filling(now)
        return [implies(~now("s_axis_tready"), *(implies(x, spare >= more) for x, more in reasons))]

    def _progress(self, now: State) -> list[Term]:
        ghost, ages = now.ghost, self._ages(now)[: self.delay]
        to_go = ghost.ahead * self.turn + self.distance(now)
        return [
            implies(ghost.picked & ~ghost["since"].bits[0], ghost.waited == ghost.refused + 1),
            every(implies(x, ghost.waited <= self.filling + i + 1) for i, x in enumerate(ages)),
            implies(ghost.following & ghost.answered, ghost.waited + to_go <= self.offer.progress),
        ]

    def _timing(self, now: State) -> list[Term]:
        ghost, ages, since = now.ghost, now.ghost["ages"].bits, now.ghost["since"].bits
        period, age, rest = self.spec.period, ghost.waited - ghost.lag, FALSE
        for i, each in enumerate(ages[: period - 1]):
            rest = ite(each, period - 1 - i, rest)
        if self.spec.serial:
            to_fill = greatest(rest, self.spec.n - 1 - now("deserializer.count"))
            rest = ite(self.is_filling(now), to_fill + period, rest)
        said = [
            every(map(operator.eq, self.on_the_way(now), ages[self.delay :])),
            self.queued(now) == total(ages[self.delay : self.latency]),
            ghost.rest == rest,
            implies(ghost.picked & ~since[0], age + ghost.rest == period),
            every(implies(x, age == i + 1) for i, x in enumerate(self._ages(now))),
            implies(ghost.picked, ghost.following == ~since[-1]),
        ]
        return [implies(~ghost.stalled, each) for each in said]

    def _has_answer(self, now: State) -> dict[str, Term]:
        answer, word, shapes = self.answer(now), now["ghost.followed"], witnesses(self.spec)
        wanted = {"word": word["symbols"].bits, "result": at_ports(self.spec, answer)}
        wanted["truncated"] = word["truncated"].bits
        said = [same(witness(x, shapes[x]).bits, wanted[x]) for x in wanted if x in shapes]
        said += [same(answer.optional(x), word[x].bits) for x in ("last", "id")]
        return {"answer": implies(now("ghost.following"), *said), **conclusion(self.spec)}

    def route(self) -> Route:
        """The followed word is awaited, goes through the datapath, and then has its answer."""
        spec, unseen = self.spec, {"ghost.since": 0, "ghost.answered": 0}
        awaiting = Cut("awaiting", unseen, lambda now: {"not yet": ~self.is_starting(now)})
        starting = Cut("starting", unseen, lambda now: {"now": self.is_starting(now)})
        answered = Cut("answered", {"ghost.answered": 1}, self._has_answer, witnesses(spec))

        def wait(leg: Leg) -> None:
            starts = leg.end.holds(self.is_starting)
            leg.reach(awaiting, when=~starts, using=None)
            leg.reach(starting, when=starts, using=None)

        def decode(leg: Leg) -> None:
            leg.run.apply("datapath", 0)
            result = at_ports(spec, leg.run.read("datapath.result", self.clocks))
            values = {"word": leg.start["datapath.word"].bits, "result": result}
            if spec.core == "decoder":
                values["second message"] = leg.run.witness("datapath", "runner_up", spec.k).bits
            else:
                values["truncated"] = (leg.start.holds(self.is_filling),)
            leg.reach(answered, values, using=leg.run.facts("now", "framing", "schedule", "queue"))

        def keep(leg: Leg) -> None:
            values = {name: each.bits for name, each in leg.witnesses.items()}
            using = [*leg.run.facts("answer", "schedule", "queue", "stream"), *self.keeps(leg)]
            leg.reach(answered, values, using=using)

        legs = {awaiting: (1, wait), starting: (self.delay + 1, decode), answered: (1, keep)}
        return Route(awaiting, answered, "ghost.answered", legs)
