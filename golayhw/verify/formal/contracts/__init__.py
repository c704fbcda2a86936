"""What each block promises, and why that makes a core right."""

from ....errors import ToolError
from ....model.options import SMALLEST
from ....rtl.core import PipelinedCore
from ....rtl.encoder import Encoder
from ..induction import Bench
from .decoder import prove_pipelined
from .encoder import prove_encoder


def prove_core(core: Encoder | PipelinedCore, bench: Bench) -> None:
    """Make every claim about a core's top module."""
    if isinstance(core, Encoder):
        prove_encoder(core, bench)
    elif core.options.cycles == SMALLEST:
        raise ToolError(f"the decoder of {SMALLEST} cycles has no proof")
    else:
        prove_pipelined(core, bench)
