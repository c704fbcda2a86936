"""Why each core meets the statement. These know the RTL, and need not be trusted.

To give a block a contract, write a function whose docstring is the claim:

    @contract(AddBranch)
    def _add_branch(block, c):
        '''The branch metric is added.'''
        i, branch_metric, o = c.port("i"), c.port("branch_metric").value, c.output("o")
        c.assume("fits", i.metric <= block.path.bound)
        c.guarantee("sum", o.metric == i.metric + branch_metric)
        c.equate(o["tag"].bits, i["tag"].bits)

Numbers are unbounded, so an overflow breaks the guarantee. The contract is proved of the block's
module from any state. In the block's parent it stands for the block: its assumptions must be shown
there, and its guarantees become facts. A block with no contract is proved as part of its parent.
If the solver needs help, give the contract `steps`, which shows facts by the rules of `Argument`.

The top has no contract. A `Monitor` ties its registers to the ghosts of the statement's `Stream`,
and for a decoder a `Route` takes the followed word to its result.
"""

from ...model.options import SMALLEST
from ...rtl.core import Core
from ..statement.claims import Lemmas
from . import hard, soft  # noqa: F401  (they register their contracts)
from .encoder import encoder_lemmas
from .queues import shell_lemmas
from .smallest import smallest_lemmas


def lemmas_for(core: Core) -> Lemmas:
    if core.options.core == "encoder":
        return encoder_lemmas(core)
    return (smallest_lemmas if core.options.cycles == SMALLEST else shell_lemmas)(core)
