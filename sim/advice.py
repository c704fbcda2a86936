"""How good `analyze`'s advice is, judged on fresh words from the same link."""

import argparse

import numpy as np

from golayhw import Options, decode, hard_decode, quantize
from golayhw.code import gf2
from golayhw.code.gf2 import Ints
from golayhw.model.soft import fitted_scale
from golayhw.signals.analysis import analyze
from golayhw.signals.distances import Floats

from .channels import record

LINKS = [
    ("Gaussian", 2),
    ("Gaussian", 4),
    ("fading", 7),
    ("slow fading", 15),
    ("erasures", 6),
    ("4-FSK", 7),
    ("rare clicks", 4),
    ("clicks", 6),
]
FRESH = 100_000  # words


def word_error_rate(options: Options, sent: Ints, soft: Floats, scale: float) -> float:
    return float(np.mean(decode(quantize(soft, options, scale), options).message != sent))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--code", default="m17")
    parser.add_argument("--soft-bits", type=int, default=4)
    parser.add_argument("--words", type=int, default=500, help="in each recording")
    parser.add_argument("--recordings", type=int, default=10, help="of each link")
    args = parser.parse_args()
    options, rng = Options(code=args.code, soft_bits=args.soft_bits), np.random.default_rng(0)
    code = options.code
    print("| Link | Hard | Default scale | Best scale | Advised, worst | Forecast, hard | Soft |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for channel, ebn0_db in LINKS:
        sent, soft = record(code, channel, ebn0_db, FRESH, rng)
        signs = hard_decode(gf2.pack_array(soft < 0), code)
        hard = float(np.mean(signs.uncorrectable | (signs.message != sent)))
        scales = fitted_scale(soft, options) * 2 ** (np.arange(-1, 7) / 2)
        rates = [word_error_rate(options, sent, soft, each) for each in scales]
        advised, forecasts = [], []
        for _ in range(args.recordings):
            analysis = analyze(record(code, channel, ebn0_db, args.words, rng)[1], options)
            assert analysis.scale is not None, analysis.verdict
            advised.append(word_error_rate(options, sent, soft, analysis.scale))
            expected = np.array([analysis.word_error_rate[each] for each in ("hard", "soft")])
            forecasts.append(expected / [hard, advised[-1]])
        cells = [f"{each:.2g}" for each in (hard, rates[1], min(rates), max(advised))]
        cells += [f"{each.min():.2f} to {each.max():.2f}" for each in np.transpose(forecasts)]
        print(f"| {channel}, {ebn0_db} dB |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
