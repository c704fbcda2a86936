"""Build for the Tang Nano 9K."""

from amaranth_boards.tang_nano_9k import TangNano9kPlatform

import golayhw

result = golayhw.build(
    TangNano9kPlatform, "build/tang_nano_9k", code="m17", arch="wagner", cycles=4
)
print(result.bitstream)
