"""A generator polynomial, given where a code is due."""

import re
import unicodedata
from contextlib import suppress

from ..files.notation import literal
from .recognition import Known

# The two factors of x^23 + 1, each the other's reciprocal, and the layouts that are built on them.
_LAYOUTS = {
    0xC75: ("m17", "p25-23", "dcs", "dmr-20", "p25-18", "sik"),
    0xAE3: ("ale-a", "ale-b", "wallace-24", "wallace-23"),
}
_EXAMPLES = {12: 0xA5C, 8: 0xA5, 6: 0x29}  # a message of each length
_TERM = re.compile(r"1|([a-z])(\d{0,2})")


def _exponents(text: str) -> list[int]:
    """Those of a sum of powers of one letter, however it raises them."""
    plain = re.sub(r"</?sup>|\b1\*|[\s^*{}()$.\-\u2212]", "", text)
    terms = [_TERM.fullmatch(term) for term in re.split("[+\u2295]", plain)]
    if len(terms) < 2 or not all(terms):
        return []
    return [int(term[2] or 1) if term[1] else 0 for term in terms if term]


def _readings(text: str) -> list[int]:
    """The coefficients that this may be: a list of exponents, or a number in any radix."""
    numbers = re.findall(r"\b\d\d?\b", text)
    readings = [sum(1 << int(each) for each in numbers)] if len(numbers) > 2 else []
    digits = re.sub(r"_?\(?(8|16)\)$|_(8|16)$|oct(al)?|hex|[\s,;_$#()\[\]{}]", "", text)
    if stated := literal(digits):
        readings.append(stated[0])
    for radix, suffix in ((16, "h"), (10, "d"), (8, "o"), (2, "b")):
        with suppress(ValueError):
            readings.append(int(digits.removesuffix(suffix), radix))
    return readings


def _odd(value: int) -> int:
    return value // (value & -value or 1)


def _is_form_of(polynomial: int, value: int) -> bool:
    """Whole, without its lowest term (Koopman) or its highest, or times x + 1; at any shift."""
    forms = polynomial, polynomial >> 1, polynomial ^ 1 << 11, polynomial ^ polynomial << 1
    return _odd(value) in map(_odd, forms)


def _example(name: str, known: Known) -> str:
    code = known[name]
    message = _EXAMPLES[code.k]
    return f"{name} {message:x} -> {code.codewords[message]:0{-(-code.n // 4)}x}"


def answer(given: str, known: Known) -> str | None:
    """Why this does not name a code, and what would; none if it is no polynomial."""
    text = unicodedata.normalize("NFKC", given).lower().rpartition("=")[2].strip()
    exponents = _exponents(text)
    values = [sum(1 << each for each in exponents)] if exponents else _readings(text)
    used = [each for each in _LAYOUTS if any(_is_form_of(each, value) for value in values)]
    shown = " ".join(given.split())
    if used:
        own, other = (_LAYOUTS[each] for each in sorted(_LAYOUTS, key=lambda p: p != used[0]))
        problem = (
            f"{shown} is a polynomial, which leaves the length and the bit order open. "
            f"{', '.join(own)} use {used[0]:#x}, and the rest use its reciprocal: "
            f"{'; '.join(_example(name, known) for name in own + other)}. There are other layouts."
        )
    elif exponents:
        problem = f"{shown} is not a polynomial of the Golay code, which has 0xc75 or 0xae3."
    else:
        return None
    return (
        f"{problem} The sure way: encode the twelve one-bit messages with your own encoder, from "
        "0x800 down to 0x001, and give those words as a file, one a line: --code FILE"
    )
