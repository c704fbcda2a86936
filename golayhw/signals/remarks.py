"""What `analyze` has found, and what it cannot tell, in sentences."""

from ..code.layout import Code
from .matching import ENOUGH_AMONG_MANY, Reading, Search, is_constant, search
from .posterior import Channel

_FEW_TO_MATCH = 32  # words, below which a weak link can pass for noise
_FEW_TO_RATE = 200
_LISTED = 3
_OVERSAMPLED = (
    "The signs seldom change, as with several samples for each bit. If so, demodulate them first."
)


def _flags(readings: list[Reading], skipped: int) -> str:
    named = []
    for each in readings[:_LISTED]:
        skip = f" --skip {skipped + each.skip}" if skipped + each.skip else ""
        named.append(f"--code {each.code.name}{skip}")
    if len(readings) > _LISTED:
        named.append(f"{len(readings) - _LISTED} more")
    return ", or ".join(named)


def _holds_complements(code: Code) -> bool:
    return not code.error_patterns(code.codewords[:1] ^ (1 << code.n) - 1).any()


def _on_fit(found: Search, skipped: int) -> list[str]:
    given, lines = found.given, [f"These are noisy words of {found.given.code.name}."]
    if given.repeats:
        lines.append("Nearly all are the same word, which shows little of the code.")
    if others := found.matches[1:]:
        lines.append(f"It cannot tell this from {_flags(others, skipped)}: check a known message.")
    pads = given.soft()[:, list(given.code.pads)]
    if (pads < 0).sum() > 0.8 * pads.size:
        lines.append("The pad is sent as 0 but reads as 1, so every bit may be inverted.")
    elif not pads.size and _holds_complements(given.code):
        lines.append("It cannot tell the sign convention, since inverted codewords are codewords.")
    return lines


def _on_no_match(given: Reading) -> list[str]:
    name, values = given.code.name, given.stream.values
    if not given.words:
        return ["Nearly every value is an erasure, so there is nothing to tell."]
    if is_constant(values):
        return [
            "Every bit is the same, so there is nothing to tell.",
            "For soft values with no sign, give --input-max.",
        ]
    if given.words < _FEW_TO_MATCH:
        return [f"There are too few words to tell: nothing shows that these are words of {name}."]
    if search(values[::2], given.code, []).fits:
        cause = "Every second value alone fits, as in I/Q pairs: give --input-format complex64."
    elif given.is_oversampled:
        cause = _OVERSAMPLED
    elif not given.shows_code(ENOUGH_AMONG_MANY):
        cause = "They may be noise, or still be interleaved or scrambled."
    elif given.bad_position:
        position, share = given.bad_position
        cause = (
            f"They are near the code, but bit {position + 1} of a word is wrong {share:.0%} of the "
            "time. Check the layout, the mask and the wiring."
        )
    else:
        cause = "A small part of them fits. Cut out the stretches that hold no signal."
    return [f"These are not words of {name}, and no known code or alignment fits.", cause]


def on_search(found: Search, skipped: int) -> list[str]:
    """The verdict, and then notes. The stream starts after `skipped` values."""
    misfit = f"These are not words of {found.given.code.name} as given."
    if found.fits:
        lines = _on_fit(found, skipped)
    elif found.inverted:
        lines = [f"{misfit} They fit with every bit inverted: check --soft-format."]
    elif found.matches:
        lines = [f"{misfit} They fit {_flags(found.matches, skipped)}."]
        if len(found.matches) > 1:
            lines.append("It cannot tell those apart: check a known message.")
    elif found.slip:
        lines = [f"{misfit} No one alignment fits them all."]
    else:
        lines = _on_no_match(found.given)
    if found.matches and found.matches[0].is_oversampled:  # long runs can pass for codewords
        lines.append(_OVERSAMPLED)
    if slip := found.slip:
        lines.append(
            f"The stream slips: from about {slip.start:.0%} to {slip.stop:.0%} of the way through "
            f"it fits --skip {skipped + slip.skip}."
        )
        if found.fits:
            lines.append("Those words decode wrongly, and the rates may not count them.")
    return lines


def on_channel(channel: Channel) -> list[str]:
    notes = []
    if len(channel.soft) < _FEW_TO_RATE:
        notes.append(
            "There are too few words to tell the scale and the rates well: "
            f"record {_FEW_TO_RATE} or more."
        )
    silent = ~channel.soft.any(axis=1)
    if (lost := (channel.is_noise + silent).clip(max=1).mean()) > 0.05:
        notes.append(f"About {lost:.0%} of the words are noise or silence, and count as wrong.")
    return notes
