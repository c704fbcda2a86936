"""Everything that can be shown about a core for all inputs, and what cannot."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from ..code.layout import SHORTENED
from ..model.options import OptionsLike, as_options
from ..rtl.axi import make_core
from ..rtl.decoder import Decoder
from ..rtl.encoder import Encoder
from ..rtl.hard_decoder import HardDecoder
from ..rtl.payloads import Core
from ..rtl.shell import PipelinedCore
from .formal import coverage, stream
from .formal.hard import claim_hard_decoder, maps_fit
from .formal.lanes import LaneClaims
from .formal.metrics import MetricClaims
from .formal.selection import SelectionClaims
from .formal.solver import decide
from .formal.spec import Spec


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


def specify(core: Core) -> Spec:
    spec = Spec(core)
    if isinstance(core, Encoder):
        stream.claim_encoder(spec, core)
    if isinstance(core, PipelinedCore):
        if core.deserializer:
            stream.claim_framing(spec, core.deserializer)
        stream.claim_pipeline_stream(spec, core)
    if isinstance(core, HardDecoder):
        claim_hard_decoder(spec, core)
    if isinstance(core, Decoder):
        for part in (MetricClaims, LaneClaims, SelectionClaims):
            part(spec, core).add_all()
    return spec


def _verdicts(core: Core) -> Iterator[Verdict]:
    if isinstance(core, Decoder):
        yield Verdict(
            "coverage",
            "the paths of all lanes and steps are the codewords, each once and with its message",
            "enumeration of all 4096 paths",
            coverage.covers_the_code(core.options),
        )
    if isinstance(core, Decoder) and SHORTENED in core.options.code.positions:
        yield Verdict(
            "shortening",
            "a best word never opposes a shortened position",
            "enumeration of all cosets",
            coverage.certainty_suffices(core.options),
        )
    if isinstance(core, HardDecoder):
        yield Verdict(
            "linear maps",
            "the syndrome tells cosets apart, and a codeword's information half gives its message",
            "linear algebra, and enumeration of the light error patterns",
            maps_fit(core.options.code),
        )
    for claim, holds in decide(specify(core)):
        method = "induction, for any number of clocks" if claim.inductive else "SAT, for all inputs"
        yield Verdict(claim.name, claim.statement, method, holds)


def prove(options: OptionsLike, *, on_verdict: Callable[[Verdict], None] | None = None) -> Proof:
    """Check every claim about a core's RTL. `on_verdict` sees each as it is decided."""
    options = as_options(options)
    verdicts = []
    for verdict in _verdicts(make_core(options)):
        verdicts.append(verdict)
        if on_verdict:
            on_verdict(verdict)
    not_shown = ["the AXI4-Stream wiring and the export to Verilog: left to simulation"]
    if options.core == "decoder":
        not_shown = [
            "that the blocks' claims chain into ML decoding: an argument, not a machine proof",
            "which of several equally good codewords wins: left to simulation",
            *["the margin: left to simulation"] * options.margin,
            *not_shown,
        ]
    return Proof(tuple(verdicts), tuple(not_shown))
