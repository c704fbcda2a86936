"""The paper's decoder: three sections of branch metrics, and a lane for each sub-trellis."""

from amaranth.lib import data

from ...model.options import Options
from ..core import first_stage
from ..parts.pipeline import Stage
from ..soft.datapath import SoftDatapath, has_gathers, lanes_begin
from ..soft.margin import Margin
from .branches import ViterbiSection
from .lane import ViterbiLane


class ViterbiDatapath(SoftDatapath):
    """Finds a maximum-likelihood codeword, and gives its message and its errors.

    Each of three sections gives branch metrics, each lane finds the best path of one sub-trellis,
    and the best of those wins. A lower metric is better. `load` takes a word. `start` is high with
    it, and both are then low until the word's last step. `next_step` numbers the steps a clock
    ahead. `result.margin` is how far behind the runner-up is.
    """

    def __init__(self, options: Options) -> None:
        made, whole = first_stage(options) + ViterbiSection.STAGES, not has_gathers(options)
        begin = lanes_begin(options, made)
        lanes = [ViterbiLane(options, begin) for _ in range(options.folding.lanes)]
        sections = [
            ViterbiSection(options, 0, made, whole=whole),
            ViterbiSection(options, 1, made, whole=whole),
            # It starts late, so that its eight soft values wait, and not its many branches.
            ViterbiSection(options, 2, lanes[0].third_begin, whole=False),
        ]
        super().__init__(options, sections, lanes)

    def make_margin(
        self, metric_bits: int, reliability: data.Layout, width: int, begin: Stage
    ) -> Margin:
        return Margin(metric_bits, reliability, width, begin)
