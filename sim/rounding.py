"""How often the warning that most values round to 0 comes for a good signal at the fitted scale."""

import logging
from itertools import product
from logging.handlers import BufferingHandler

import numpy as np

from golayhw import Options, quantize
from golayhw.model.search import Array
from golayhw.signals.rounding import warn_of_rounding

FILES = 1000
LENGTHS = (1, 4, 16, 100)  # words


def received(channel: str, words: int, rng: np.random.Generator) -> Array:
    """At an Eb/N0 from 0 to 6 dB. A click is ten times the signal, and hits one value in 50."""
    sigma = 10 ** (-rng.uniform(0, 6) / 20)
    sent = rng.choice([-1.0, 1.0], (words, 24))
    noise = rng.normal(0, sigma, sent.shape)
    if channel == "Rayleigh":
        gain = rng.rayleigh(0.5**0.5, sent.shape)
        return gain * (gain * sent + noise)
    if channel == "clicks":
        noise += np.where(rng.random(sent.shape) < 0.02, rng.choice([-10, 10], sent.shape), 0)
    return sent + noise


def main() -> None:
    rng, warnings = np.random.default_rng(0), BufferingHandler(FILES + 1)
    logging.getLogger("golayhw").addHandler(warnings)
    print(f"Warnings in {FILES:,} files of {', '.join(map(str, LENGTHS))} words")
    for channel, bits in product(("Gaussian", "Rayleigh", "clicks"), (2, 3, 4)):
        options, counts = Options(soft_bits=bits), []
        for words in LENGTHS:
            for _ in range(FILES):
                values = received(channel, words, rng)
                warn_of_rounding(values, quantize(values, options), options)
            counts.append(len(warnings.buffer))
            warnings.flush()
        print(f"{channel}, {bits} bits:", *counts)


if __name__ == "__main__":
    main()
