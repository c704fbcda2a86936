"""Build for the iCEBreaker."""

from amaranth_boards.icebreaker import ICEBreakerPlatform

import golayhw

result = golayhw.build(ICEBreakerPlatform, "build/icebreaker", code="m17", arch="wagner", cycles=8)
print(result.bitstream)
