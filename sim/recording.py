"""Count each decoder's wrong words on a recorded M17 link, and the RTL's at the advised scale."""

import argparse

import numpy as np

from examples import m17_lich
from golayhw import Options, decode, encode, hard_decode, quantize, simulate
from golayhw.code import gf2
from golayhw.code.gf2 import Ints
from golayhw.signals.analysis import analyze
from golayhw.signals.distances import Floats

CORE = Options(code="m17", arch="wagner", cycles=16)


def sent_messages(frames: Floats, setup: bytes) -> Ints:
    """Each frame holds the sixth of the link setup that its 96 signs agree with best."""
    sixths = [int.from_bytes(setup[5 * i : 5 * i + 5]) << 8 | i << 5 for i in range(6)]
    messages = gf2.pack_array(gf2.unpack(sixths, 48).reshape(6, 4, 12))
    signs = 1 - 2 * gf2.unpack(encode(messages, CORE), 24).reshape(6, 96)
    return messages[(np.sign(frames).reshape(-1, 96) @ signs.T).argmax(axis=1)].ravel()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", help="a WAV file of one call")
    frames = m17_lich.lich_words(
        m17_lich.matched_filter(*m17_lich.read_wav(parser.parse_args().file))
    )
    sent, soft = sent_messages(frames, next(m17_lich.link_setups(frames))), frames.reshape(-1, 24)
    analysis, hard = analyze(soft, CORE), hard_decode(gf2.pack_array(soft < 0), CORE)
    run = simulate(CORE, quantize(soft, CORE, analysis.scale))
    assert run.passed, run.mismatches
    wrong = {
        "hard": hard.uncorrectable | (hard.message != sent),
        "soft, as given": decode(soft, CORE).message != sent,
        "4 bits, default scale": decode(quantize(soft, CORE), CORE).message != sent,
        f"the RTL at --scale {analysis.scale:g}": run.output != sent,
    }
    print(f"Of {len(sent)} words, these are wrong or flagged:")
    for name, each in wrong.items():
        print(f"  {name}: {each.sum()}")
    print("analyze expects the rates", analysis.word_error_rate)


if __name__ == "__main__":
    main()
