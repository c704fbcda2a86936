"""Three sections of branch pairs, and lanes that decide by Wagner's rule."""

from amaranth.lib import data

from ...model.options import Options
from ..core import first_stage
from ..parts.pipeline import Stage
from ..soft.datapath import SoftDatapath, has_gathers, lanes_begin
from .lane import WagnerLane
from .margin import WagnerMargin
from .section import WagnerSection


class WagnerDatapath(SoftDatapath):
    """Finds a maximum-likelihood codeword, and gives its message and its errors.

    Each of three sections gives branch pairs, each lane finds the best path of one sub-trellis, and
    the best of those wins. A lower metric is better. `load` takes a word. `start` is high with it,
    and both are then low until the word's last step. `next_step` numbers the steps a clock ahead.
    `result.margin` is how far behind the runner-up is.
    """

    def __init__(self, options: Options) -> None:
        made, whole = first_stage(options) + WagnerSection.STAGES, not has_gathers(options)
        begin = lanes_begin(options, made)
        lanes = [WagnerLane(options, begin) for _ in range(options.folding.lanes)]
        lane = lanes[0]
        metrics_end = lane.metrics_begin[0] if whole else made
        sections = [
            WagnerSection(options, 0, made, metrics_end, whole=whole),
            WagnerSection(options, 1, made, metrics_end, whole=whole),
            WagnerSection(options, 2, lane.pairs_begin[2], lane.metrics_begin[2], whole=False),
        ]
        super().__init__(options, sections, lanes)

    def make_margin(
        self, metric_bits: int, reliability: data.Layout, width: int, begin: Stage
    ) -> WagnerMargin:
        return WagnerMargin(metric_bits, reliability, width, begin)
