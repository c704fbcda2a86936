"""Build for the iCE40-HX8K breakout board."""

from amaranth_boards.ice40_hx8k_b_evn import ICE40HX8KBEVNPlatform

import golayhw

result = golayhw.build(
    ICE40HX8KBEVNPlatform, "build/ice40_hx8k_evn", code="m17", arch="wagner", cycles=4
)
print(result.bitstream)
