"""What each soft width loses against unquantized decoding, and at which input scale.

Every setting sees the same noise, so small differences between them are real.
"""

import argparse
import math

from golayhw import Options, error_rates
from golayhw.model.soft import default_scale

EBN0_DB = 4.0


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--words", type=int, default=1_000_000)
    words = parser.parse_args().words

    def errors(bits: int, scale: float | None, ebn0_db: float = EBN0_DB) -> int:
        options = Options(code="m17", soft_bits=bits)
        limits = {"min_errors": words, "max_words": words, "quantized": scale is not None}
        return error_rates(options, [ebn0_db], scale=scale, **limits)[0].word_errors

    exact = errors(4, None)
    nepers_per_db = math.log(errors(4, None, EBN0_DB - 0.5) / exact) / 0.5
    print(f"{words:,} words at {EBN0_DB} dB; unquantized: {exact:,} errors\n")
    print("| Soft bits | Default scale | Word errors | Loss (dB) | Best scale tried | Its errors |")
    print("|---|---|---|---|---|---|")
    for bits in range(2, 9):
        default = default_scale(bits)
        tried = {default * f: errors(bits, default * f) for f in (0.7, 0.85, 1, 1.15, 1.3, 1.5)}
        best = min(tried, key=tried.__getitem__)
        loss = math.log(tried[default] / exact) / nepers_per_db
        cells = bits, f"{default:g}", f"{tried[default]:,}", f"{loss:.2f}", f"{best:.3g}"
        print("|", " | ".join(map(str, cells)), f"| {tried[best]:,} |", flush=True)


if __name__ == "__main__":
    main()
