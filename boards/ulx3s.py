"""Build for the ULX3S 85F. For a smaller one, import its platform instead."""

from amaranth_boards.ulx3s import ULX3S_85F_Platform

import golayhw

result = golayhw.build(ULX3S_85F_Platform, "build/ulx3s", code="m17", arch="viterbi", cycles=1)
print(result.bitstream)
