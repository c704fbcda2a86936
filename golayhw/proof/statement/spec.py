"""A core as its user asked for it, and the ports that the manual then promises."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

from amaranth.hdl import ShapeLike, signed, unsigned
from amaranth.lib import data


def _bytes(bits: int) -> int:
    """The width of a tdata that carries so many bits."""
    return (bits + 7) // 8 * 8


@dataclass(frozen=True)
class Spec:
    """In the generator's `rows` and the `mask`, which have n bits, the top bit is first on the air.

    `code` is the code's name. `arch` and `pipeline` shape only what is inside a core.
    """

    core: str
    code: str
    n: int
    rows: tuple[int, ...]
    mask: int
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

    @classmethod
    def of(cls, options: Mapping[str, Any], n: int, rows: tuple[int, ...], mask: int) -> "Spec":
        given = {**options, "code": options["code"].name, "n": n, "rows": rows, "mask": mask}
        return cls(**{field.name: given[field.name] for field in fields(cls)})

    @property
    def k(self) -> int:
        return len(self.rows)

    def column(self, position: int) -> int:
        """Of the generator, at a position in air order."""
        return sum((row >> self.n - 1 - position & 1) << i for i, row in enumerate(self.rows))

    @property
    def sent(self) -> list[int]:
        """The positions that are not pads."""
        return [position for position in range(self.n) if self.column(position)]

    @property
    def information_set(self) -> list[int]:
        """The first k independent positions. Those that carry a single message bit come first."""
        found, spanned = [], {0}
        for position in sorted(range(self.n), key=lambda i: self.column(i).bit_count() != 1):
            if (column := self.column(position)) not in spanned:
                found.append(position)
                spanned |= {each ^ column for each in spanned}
        return found

    @property
    def clamp(self) -> int:
        """The greatest |L|."""
        return 2 ** (self.soft_bits - 1) - 1

    @property
    def erasure(self) -> int:
        """The symbol that completes a short word: L = 0, or a hard zero."""
        return self.clamp if self.core == "decoder" and self.soft_format == "unsigned" else 0

    @property
    def beats_in(self) -> int:
        return self.n if self.serial and self.core != "encoder" else 1

    @property
    def beats_out(self) -> int:
        return self.n if self.serial and self.core == "encoder" else 1

    @property
    def period(self) -> int:
        """Clocks from word to word."""
        return max(self.cycles, self.beats_in, self.beats_out)

    @property
    def one_at_a_time(self) -> bool:
        """Whether the core takes nothing while it has a word."""
        return self.cycles == 4096

    @property
    def asic(self) -> bool:
        return self.tech == "asic"

    @property
    def reset_port(self) -> str:
        return "rst_n" if self.reset_level == "low" else "rst"

    @property
    def reset_level(self) -> str:
        return "low" if self.reset in ("low", "async-low") else "high"

    @property
    def reset_is_asynchronous(self) -> bool:
        return self.reset in ("async-high", "async-low")

    @property
    def word(self) -> ShapeLike:
        """A whole input, as a parallel core takes it."""
        if self.core != "decoder":
            return self.k if self.core == "encoder" else self.n
        value = (unsigned if self.soft_format == "unsigned" else signed)(self.soft_bits)
        return data.ArrayLayout(value, self.n)

    @property
    def symbol_bits(self) -> int:
        """Those of an input beat, without the padding."""
        per_word = self.k if self.core == "encoder" else self.n
        return per_word * (self.soft_bits if self.core == "decoder" else 1) // self.beats_in

    @property
    def result(self) -> data.FlexibleLayout:
        """A decoder's m_axis_tdata, and above that its m_axis_tuser. Other bits are zero."""
        user = _bytes(self.k)
        places = {"data": data.Field(self.k, 0), "errors": data.Field(5, user)}
        if self.core == "hard-decoder":
            places["uncorrectable"] = data.Field(1, user + 5)
        if self.margin:
            places["margin"] = data.Field(8, user + 8)
        return data.FlexibleLayout(user + (16 if self.margin else 8), places)

    @property
    def inputs(self) -> dict[str, int]:
        single = ["clk", self.reset_port, "s_axis_tvalid", "s_axis_tlast", "m_axis_tready"]
        widths = dict.fromkeys(single, 1)
        widths |= {"s_axis_tdata": _bytes(self.symbol_bits), "s_axis_tid": self.id_bits}
        return {name: width for name, width in widths.items() if width}

    @property
    def outputs(self) -> dict[str, int]:
        widths = dict.fromkeys(["s_axis_tready", "m_axis_tvalid", "m_axis_tlast"], 1)
        if self.core == "encoder":
            widths["m_axis_tdata"] = _bytes(self.n // self.beats_out)
        else:
            widths["m_axis_tdata"] = _bytes(self.k)
            widths["m_axis_tuser"] = self.result.size - _bytes(self.k)
        return widths | ({"m_axis_tid": self.id_bits} if self.id_bits else {})
