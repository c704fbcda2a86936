"""The cores that the slower benches run."""

from golayhw import Options

CORES = [
    Options("encoder", code="m17"),
    Options("encoder", code="dcs", serial=True),
    Options("hard-decoder", code="m17"),
    Options("decoder", code="ax100", arch="wagner", cycles=16, serial=True, margin=True),
    Options("decoder", code="m17", cycles=64),
    Options("decoder", code="m17", arch="wagner"),
    Options("decoder", code="m17"),
]
