"""Print each Horus Binary packet whose CRC holds, from the soft bits of `fsk_demod -s`.

The file has a float32 for each bit, positive for a 1. A packet is a unique word and then, scrambled
and interleaved, its payload and 11 Golay checks for every 12 bits of that.
"""

import argparse
from binascii import crc_hqx

import numpy as np
from numpy.typing import NDArray

import golayhw

Soft = NDArray[np.floating]

UNIQUE_WORD = np.unpackbits(np.frombuffer(b"$$", np.uint8))
UNIQUE_WORD_ERRORS = 3
# The payload's bytes, for versions 1 and 2, and the prime that each one's interleaver steps by.
VERSIONS = {22: 337, 32: 389}
DECODER = golayhw.Options(code="p25-23", soft_format="logit")


def coded_length(size: int) -> int:
    """The bits after the unique word, filled up to whole bytes."""
    bits = 8 * size + 11 * (8 * size // 12 + 1)
    return bits + -bits % 8


def scrambler(length: int) -> Soft:
    """−1 for each bit that DVB's sequence, 1 + x^14 + x^15, inverts."""
    state, signs = 0x4A80, []
    for _ in range(length):
        bit = (state ^ state >> 1) & 1
        state = state >> 1 | bit << 14
        signs.append(1.0 - 2 * bit)
    return np.array(signs)


def unscrambled(received: Soft, step: int) -> Soft:
    """Undo the scrambler and the interleaver. Both count a byte's bits from the lowest."""
    index = np.arange(len(received))
    low_first = received[index ^ 7] * scrambler(len(received))
    return low_first[step * index % len(received)][index ^ 7]


def payload(soft: Soft, size: int) -> bytes:
    whole, rest = divmod(8 * size, 12)
    # The last message is shortened. Its bits stand one place above the lowest, among sure zeros.
    messages = np.full((whole + 1, 12), -1 - abs(soft).sum())
    sent = np.ones(messages.shape, bool)
    sent[-1] = False
    sent[-1, 11 - rest : 11] = True
    messages[sent] = soft[: 8 * size]
    checks = soft[8 * size :][: 11 * len(messages)].reshape(-1, 11)
    decoded = golayhw.decode(np.hstack([messages, checks]), DECODER).message
    bits = decoded[:, None] >> np.arange(11, -1, -1) & 1
    return np.packbits(bits[sent]).tobytes()


def packets(soft: Soft) -> list[bytes]:
    if len(soft) < len(UNIQUE_WORD):
        return []
    agreement = np.correlate(np.sign(soft), 2.0 * UNIQUE_WORD - 1)
    found = []
    for start in np.flatnonzero(agreement >= 16 - 2 * UNIQUE_WORD_ERRORS) + 16:
        for size, step in VERSIONS.items():
            received = soft[start : start + coded_length(size)]
            if len(received) == coded_length(size):
                packet = payload(unscrambled(received, step), size)
                if crc_hqx(packet[:-2], 0xFFFF) == int.from_bytes(packet[-2:], "little"):
                    found.append(packet)
    return found


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=argparse.FileType("rb"))
    data = parser.parse_args().file.read()
    for packet in packets(np.frombuffer(data, "<f4", len(data) // 4)):
        print(packet.hex())
