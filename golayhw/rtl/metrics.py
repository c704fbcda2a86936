"""How large the decoder's numbers have to be."""

from dataclasses import dataclass

from ..model.options import Options


def _all_ones(at_least: int) -> int:
    return (1 << at_least.bit_length()) - 1


@dataclass(frozen=True)
class Metrics:
    options: Options

    @property
    def margin(self) -> bool:
        return self.options.margin

    @property
    def cost_bound(self) -> int:
        """The largest cost that can matter, where a codeword's cost is Σ|L| over its errors.

        Some codeword lies within the covering radius of the received signs, and the winner costs
        no more than that one. A runner-up matters only until the margin saturates.
        """
        winner = self.options.code.covering_radius * self.options.max_soft
        return winner + (self.options.max_margin if self.margin else 0)

    @property
    def certainty(self) -> int:
        """L for a shortened position: a word that opposes it costs too much to matter."""
        return self.cost_bound + 1

    @property
    def ceiling(self) -> int | None:
        """Where costs saturate, or None where the decoder is too narrow for that to pay."""
        return _all_ones(self.cost_bound + 1) if self.options.folding.lanes > 1 else None

    @property
    def reliability_ceiling(self) -> int:
        """Where a block's |correlation| may saturate without changing the margin."""
        wagner = self.options.arch == "wagner"
        return _all_ones(self.cost_bound) if wagner else self.options.max_margin
