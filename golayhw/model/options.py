"""The one description of a core that the model, the RTL and the tools all read."""

from dataclasses import dataclass, fields
from numbers import Integral
from typing import Any

from ..code.catalogue import CodeLike, load_code
from ..code.folding import Folding
from ..code.layout import Code
from ..errors import InputError

SMALLEST = 4096  # the cycles of the decoder with one adder
CHOICES: dict[str, tuple[Any, ...]] = {
    "core": ("encoder", "decoder", "hard-decoder"),
    "soft_bits": tuple(range(2, 9)),
    "soft_format": ("llr", "logit", "unsigned"),
    "arch": ("viterbi", "wagner"),
    "cycles": (1, 2, 4, 8, 16, 32, 64, SMALLEST),
    "serial": (False, True),
    "margin": (False, True),
    "pipeline": ("full", "half", "quarter", "none"),
    "id_bits": tuple(range(33)),
    "reset": ("high", "low", "async-high", "async-low"),
    "tech": ("fpga", "asic"),
}
DECODER_DEFAULTS = {
    "soft_bits": 4,
    "soft_format": "llr",
    "arch": "viterbi",
    "cycles": 1,
    "margin": False,
}
# These shape only the hardware, and are spelled out only where they differ from their defaults.
HARDWARE_DEFAULTS = {"pipeline": "full", "id_bits": 0, "reset": "high", "tech": "fpga"}


def flag(option: str) -> str:
    return "--" + option.replace("_", "-")


def not_applicable(option: str, core: str) -> InputError:
    return InputError(f"{flag(option)} does not apply to the {core}, only to the (soft) decoder")


@dataclass(frozen=True, init=False)
class Options:
    """A core and its options, checked on construction. They mean what the command's flags mean.

    `code` is anything that `load_code` takes.
    """

    core: str
    code: Code
    soft_bits: int
    soft_format: str
    arch: str
    cycles: int
    serial: bool
    margin: bool
    pipeline: str
    id_bits: int
    reset: str
    tech: str

    def __init__(
        self,
        core: str = "decoder",
        *,
        code: CodeLike = "pf1",
        soft_bits: int = 4,
        soft_format: str = "llr",
        arch: str = "viterbi",
        cycles: int = 1,
        serial: bool = False,
        margin: bool = False,
        pipeline: str = "full",
        id_bits: int = 0,
        reset: str = "high",
        tech: str = "fpga",
    ) -> None:
        given = locals()
        for name, choices in CHOICES.items():
            value = given[name]
            if not isinstance(value, str | Integral) or value not in choices:
                listed = "one of " + ", ".join(map(str, choices))
                allowed = f"0 to {choices[-1]}" if name == "id_bits" else listed
                raise InputError(f"{name.replace('_', ' ')} must be {allowed}, not {value!r}")
            if core != "decoder" and value != DECODER_DEFAULTS.get(name, value):
                raise not_applicable(name, core)
            object.__setattr__(self, name, choices[choices.index(value)])
        if core == "encoder" and pipeline in ("half", "quarter"):
            raise InputError(
                f"--pipeline {pipeline} does not apply to the encoder, only to the two decoders"
            )
        if cycles == SMALLEST and arch != "wagner":
            raise InputError(f"--cycles {SMALLEST} needs --arch wagner")
        object.__setattr__(self, "code", load_code(code))

    @property
    def max_soft(self) -> int:
        """The largest |L|."""
        return (1 << self.soft_bits - 1) - 1

    @property
    def soft_range(self) -> range:
        """The values that fit the port."""
        low = 0 if self.soft_format == "unsigned" else -self.max_soft - 1
        return range(low, low + (1 << self.soft_bits))

    @property
    def erasure(self) -> int:
        """The port value that means L = 0."""
        return self.max_soft if self.soft_format == "unsigned" else 0

    @property
    def max_margin(self) -> int:
        return (1 << self.soft_bits) - 1

    @property
    def folding(self) -> Folding:
        """How the lanes share out the paths. One adder meets them in the order of no folding."""
        cycles = 1 if self.cycles == SMALLEST else self.cycles
        return Folding(cycles, branch_bits=2 if self.arch == "wagner" else 3)

    @property
    def period(self) -> int:
        """Clocks from one word to the next when nothing stalls."""
        return max(self.cycles, self.code.n if self.serial else 1)

    @property
    def asic(self) -> bool:
        return self.tech == "asic"

    @property
    def reset_low(self) -> bool:
        return self.reset.endswith("low")

    @property
    def reset_async(self) -> bool:
        return self.reset.startswith("async")

    @property
    def reset_port(self) -> str:
        return "rst_n" if self.reset_low else "rst"

    def arguments(self) -> list[str]:
        """The command-line arguments that select this core."""
        words = [self.core]
        for field in fields(self)[1:]:
            value = getattr(self, field.name)
            if isinstance(value, Code):
                words += ["--code", value.source or value.name]
            elif isinstance(value, bool):
                if value:
                    words.append(flag(field.name))
            elif field.name in HARDWARE_DEFAULTS:
                if value != HARDWARE_DEFAULTS[field.name]:
                    words += [flag(field.name), str(value)]
            elif self.core == "decoder":
                words += [flag(field.name), str(value)]
        return words


OptionsLike = Options | CodeLike


def as_options(options: OptionsLike | None) -> Options:
    """A code alone stands for its decoder with the default options."""
    if isinstance(options, Options):
        return options
    return Options() if options is None else Options(code=options)
