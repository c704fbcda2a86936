"""How often each warning comes, on links that deserve it and on links that do not."""

import argparse
import logging
from collections import Counter
from collections.abc import Callable
from functools import partial
from itertools import cycle

import numpy as np

from golayhw import Options, load_code, quantize
from golayhw.code import gf2
from golayhw.code.layout import Code
from golayhw.files.samples import warn_of_pairs
from golayhw.signals.distances import Floats
from golayhw.signals.monitor import Monitor

from .channels import record

CODES = ("m17", "p25-23", "ale-b", "dmr-20", "p25-18", "sik")
KINDS = {"noise": "like noise", "slip": "after a slip", "large": "large values", "I/Q": "I/Q"}
LENGTHS = (16, 64, 500, 4000)
RNG = np.random.default_rng(0)


class Tally(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self.counts: Counter[str] = Counter()

    def emit(self, entry: logging.LogRecord) -> None:
        self.counts.update(kind for kind, words in KINDS.items() if words in entry.getMessage())


def link(channel: str, low: float, high: float, code: Code, words: int) -> Floats:
    return record(code, channel, RNG.uniform(low, high), words, RNG)[1]


def noise(code: Code, words: int) -> Floats:
    return RNG.normal(size=(words, code.n))


def another_code(code: Code, words: int) -> Floats:
    return np.resize(link("Gaussian", 3, 8, load_code("pf1"), words), (words, code.n))


def slipped(code: Code, words: int) -> Floats:
    return np.roll(link("Gaussian", 3, 8, code, words), RNG.choice([-1, 1]))


def clipped(code: Code, words: int) -> Floats:
    return quantize(link("clicks", 4, 8, code, words), code, 10).astype(float)


def pairs(code: Code, words: int) -> Floats:
    real = link("Gaussian", 6, 10, code, words)
    return np.resize(np.dstack([real, RNG.normal(0, abs(real).std(), real.shape)]), real.shape)


CASES: dict[str, Callable[[Code, int], Floats]] = {
    "Gaussian, 2 to 10 dB": partial(link, "Gaussian", 2, 10),
    "Gaussian, 0 to 2 dB": partial(link, "Gaussian", 0, 2),
    "fading, 4 to 15 dB": partial(link, "fading", 4, 15),
    "slow fading, 8 to 25 dB": partial(link, "slow fading", 8, 25),
    "erasures, 4 to 10 dB": partial(link, "erasures", 4, 10),
    "4-FSK, 5 to 15 dB": partial(link, "4-FSK", 5, 15),
    "clicks, clipped by the scale": clipped,
    "clicks, 4 to 8 dB": partial(link, "clicks", 4, 8),
    "noise": noise,
    "another code, 3 to 8 dB": another_code,
    "a slip of one bit, 3 to 8 dB": slipped,
    "I/Q pairs, 6 to 10 dB": pairs,
}


def watch(soft: Floats, code: Code, decoder: str) -> None:
    options = Options("hard-decoder" if decoder == "hard" else "decoder", code=code)
    with Monitor(options, "file") as monitor:
        if decoder == "hard":
            monitor.see(gf2.pack_array(soft < 0))
        else:
            monitor.see(soft if decoder == "exact" else quantize(soft, code))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--files", type=int, default=240, help="of each kind and length")
    parser.add_argument("--decoder", choices=("exact", "4-bit", "hard"), default="exact")
    args = parser.parse_args()
    log, tally = logging.getLogger("golayhw"), Tally()
    log.addHandler(tally)
    print("| Input |", " | ".join(f"{words:,} words" for words in LENGTHS), "|")
    print("|---" * (1 + len(LENGTHS)) + "|")
    for name, make in CASES.items():
        cells = []
        for words in LENGTHS:
            tally.counts.clear()
            for _, code in zip(range(args.files), cycle(map(load_code, CODES))):
                soft = make(code, words)
                warn_of_pairs(soft, "file")
                watch(soft, code, args.decoder)
            cells.append(", ".join(f"{n} {kind}" for kind, n in tally.counts.most_common()) or "0")
        print(f"| {name} |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
