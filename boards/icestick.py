"""Build for the iCEstick."""

from amaranth_boards.icestick import ICEStickPlatform

import golayhw

result = golayhw.build(
    ICEStickPlatform, "build/icestick", code="m17", arch="wagner", cycles=4096, serial=True
)
print(result.bitstream)
