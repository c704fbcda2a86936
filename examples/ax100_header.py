"""Print the header of each AX100 frame in a stream of soft bits, as the simulated RTL decodes it.

The file has a float32 for each bit, positive for a 1. In the radio's "ASM+Golay" mode a frame
starts with a 32-bit sync word, and then one Golay word: 4 bits of flags and 8 of length.
"""

import argparse

import numpy as np
from numpy.typing import NDArray

import golayhw

SYNC = np.array([1 if bit == "1" else -1 for bit in f"{0x930B51DE:032b}"])
SYNC_ERRORS = 3  # noise passes for a sync word about once in a million bits
CORE = golayhw.Options(code="ax100", soft_format="logit", arch="wagner", cycles=16, pipeline="none")


def header_words(soft: NDArray[np.float32]) -> NDArray[np.float32]:
    """The 24 values after each sync word."""
    if len(soft) < len(SYNC) + 24:
        return np.empty((0, 24), np.float32)
    agreement = np.correlate(np.sign(soft[:-24]), SYNC)
    starts = np.flatnonzero(agreement >= len(SYNC) - 2 * SYNC_ERRORS) + len(SYNC)
    return soft[starts[:, None] + np.arange(24)]


def headers(soft: NDArray[np.float32]) -> list[int]:
    words = header_words(soft)
    if not len(words):
        return []
    run = golayhw.simulate(CORE, golayhw.quantize(words, CORE))
    if not run.passed:
        raise SystemExit(f"the RTL differs from the model: {run.mismatches[0]}")
    return run.output.tolist()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=argparse.FileType("rb"))
    data = parser.parse_args().file.read()
    for header in headers(np.frombuffer(data, "<f4", len(data) // 4)):
        print(f"{header:03x}")
