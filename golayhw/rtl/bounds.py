"""How large the decoder's numbers have to be."""

from ..model.options import Options


def largest_loss(options: Options) -> int:
    """The most Σ|L| over a codeword's errors can be, if that codeword is to matter.

    Some codeword lies within the covering radius of the received signs, and the winner loses no
    more than that one. A runner-up matters only until the margin saturates.
    """
    winner = options.code.covering_radius * options.max_soft
    return winner + (options.max_margin if options.margin else 0)


def certainty(options: Options) -> int:
    """L for a shortened position: a word that opposes it loses too much to matter."""
    return largest_loss(options) + 1


def reliability_bits(options: Options) -> int:
    """The width at which a block's |correlation| can saturate without changing the margin.

    Wagner's rule subtracts two of them, of which the smaller is part of the winner's loss.
    """
    return largest_loss(options).bit_length() if options.arch == "wagner" else options.soft_bits
