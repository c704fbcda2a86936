"""Print each M17 link setup frame whose CRC holds, from a WAV file of an FM receiver's output.

Every frame of a stream carries a sixth of the link setup frame in four Golay words, the LICH, so
that a receiver that tunes in late still learns who is calling whom.
"""

import argparse
import wave
from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

import golayhw

Samples = NDArray[np.float64]

BAUD = 4800
STEP = 10  # samples a symbol, after the filter
FRAME = 192 * STEP  # the sync word and 184 symbols
SYNC = np.array([-3, -3, -3, -3, 3, 3, -3, 3])  # 0xFF5D, which starts a stream's frame
RANDOMIZER = bytes.fromhex(
    "d6b5e23082ff8462ba4e9690d898dd5d0cc85243911df86e682f35da14eacd76198dd580d133871357182d2978c3"
)
DECODER = golayhw.Options(code="m17", soft_bits=4)
# Full scale is just below a clean inner symbol, so that a click cannot outvote several good bits.
SCALE = 8


def read_wav(path: str) -> tuple[Samples, int]:
    """The first channel, and the sample rate."""
    with wave.open(path) as file:
        if file.getsampwidth() != 2:
            raise wave.Error("the samples must have 16 bits")
        samples = np.frombuffer(file.readframes(file.getnframes()), "<i2")
        return samples[:: file.getnchannels()].astype(float), file.getframerate()


def matched_filter(audio: Samples, rate: int) -> Samples:
    """A root-raised cosine with a roll-off of 0.5, applied in frequency, and STEP samples out."""
    audio = np.concatenate([audio, np.zeros(rate - len(audio) % rate)])  # whole seconds
    edge = (np.fft.rfftfreq(len(audio), BAUD / rate) - 0.25).clip(0, 0.5)
    spectrum = np.fft.rfft(audio) * np.cos(np.pi * edge)
    return np.fft.irfft(spectrum, len(audio) // rate * BAUD * STEP)


def frames(signal: Samples) -> Iterator[Samples]:
    """The 184 symbols of each frame, at the levels ±1 and ±3."""
    heads = sliding_window_view(signal, 8 * STEP)[:, ::STEP]
    pattern = SYNC - SYNC.mean()
    match = heads @ pattern / (8 * pattern.std() * heads.std(axis=1) + 1e-9)
    # Data can mimic eight symbols, but not in several frames running.
    around = FRAME * np.arange(-2, 3)
    padded = np.pad(match.clip(0) ** 4, 2 * FRAME)
    score = np.sum([padded[2 * FRAME + each :][: len(match)] for each in around], axis=0)
    for block in range(0, len(match), FRAME // 2):
        # Only a peak that is the highest for half a frame on both sides is a frame's start.
        start = block + score[block : block + FRAME // 2].argmax()
        near = score[max(start - FRAME // 2, 0) : start + FRAME // 2]
        if score[start] < max(near.max(), 2) or start + FRAME > len(signal):
            continue
        starts = [each for each in start + around if 0 <= each < len(match) and match[each] > 0.8]
        if starts and match[start] > 0.6:
            high = np.median(heads[starts][:, SYNC > 0])
            low = np.median(heads[starts][:, SYNC < 0])
            symbols = signal[start + 8 * STEP : start + FRAME : STEP]
            yield (symbols - (high + low) / 2) * 6 / (high - low)


def lich_words(signal: Samples) -> Samples:
    """Soft values by [frame, word, bit]. The bits 01, 00, 10 and 11 are sent as +3, +1, −1, −3."""
    symbols = np.reshape(list(frames(signal)), (-1, 184))
    soft = np.stack([symbols, 2 - abs(symbols)], axis=-1).reshape(-1, 368)
    soft *= 1.0 - 2 * np.unpackbits(np.frombuffer(RANDOMIZER, np.uint8))
    index = np.arange(96)
    return soft[:, (45 * index + 92 * index**2) % 368].reshape(-1, 4, 24)


def crc(data: bytes) -> int:
    """Zero for a frame that ends in its own CRC."""
    state = 0xFFFF
    for byte in data:
        state ^= byte << 8
        for _ in range(8):
            state = (state << 1 ^ 0x15935) if state & 0x8000 else state << 1
    return state


def link_setups(words: Samples) -> Iterator[bytes]:
    parts: dict[int, bytes] = {}
    for messages in golayhw.decode(golayhw.quantize(words, DECODER, SCALE), DECODER).message:
        lich = bytes.fromhex("".join(f"{each:03x}" for each in messages))
        if (number := lich[5] >> 5) < 6:
            parts[number] = lich[:5]
        setup = b"".join(parts[each] for each in sorted(parts))
        if len(parts) == 6 and crc(setup) == 0:
            yield setup
            parts = {}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file")
    parser.add_argument("--soft", metavar="FILE.f32", help="also save the words' soft values")
    args = parser.parse_args()
    try:
        signal = matched_filter(*read_wav(args.file))
    except (OSError, EOFError, wave.Error) as error:
        parser.error(f"cannot read {args.file}: {error}")
    # Some receivers invert the audio.
    words = max(lich_words(signal), lich_words(-signal), key=len)
    if args.soft:
        words.astype("<f4").tofile(args.soft)
    for setup in link_setups(words):
        print(setup.hex())
