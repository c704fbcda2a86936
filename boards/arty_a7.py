"""Build for the Arty A7-35, as files for Vivado."""

from amaranth_boards.arty_a7 import ArtyA7_35Platform

import golayhw

result = golayhw.build(ArtyA7_35Platform, "build/arty_a7", code="m17", arch="wagner", cycles=1)
print(result.script)
