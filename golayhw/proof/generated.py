"""All that a proof takes from the generator. None of it is trusted."""

from collections.abc import Iterator
from contextlib import contextmanager

from ..errors import InputError, ToolError
from ..export import languages
from ..export.netlist import Design
from ..export.verilog import core_design, default_name, design_to_verilog, module_name
from ..export.verilog.module import verilog_modules, verilog_name
from ..export.vhdl import design_to_vhdl
from ..export.vhdl.design import scopes
from ..export.vhdl.names import entity_name
from ..model.options import Options
from ..rtl.axi import make_core
from .lemmas import lemmas_for
from .statement.claims import Lemmas
from .text.equivalence import Names, Naming


@contextmanager
def _generating() -> Iterator[None]:
    """The generator refuses some faulty circuits itself, and then there is no core to prove."""
    try:
        yield
    except InputError:
        raise
    except (LookupError, NotImplementedError, TypeError, ValueError) as error:
        raise ToolError(f"the generator failed, which is a fault in golayhw: {error!r}") from error


@_generating()
def generated_verilog(options: Options) -> str:
    """By the very call that `golayhw generate` makes."""
    return languages.generate(options)


@_generating()
def generated_design(options: Options) -> Design:
    return core_design(make_core(options))


def lemmas_of(design: Design) -> Lemmas:
    return lemmas_for([*design.values()][-1].block.core)


@_generating()
def printed_names(design: Design, top: str) -> Naming:
    """The printer's names for what holds state, if it calls the top `top`."""
    return {
        name: Names(
            verilog_name(name, top, is_top=name == list(design)[-1]),
            {wire.name: list(wire.bits) for wire in module.registers},
            module.renamed,
        )
        for name, module in verilog_modules(design, top).items()
    }


@_generating()
def vhdl_names(design: Design, top: str) -> Naming:
    """The same for VHDL, in lower case, as GHDL writes them."""
    return {
        name: Names(
            scope.entity.lower(),
            {scope.name(wire).lower(): list(wire.bits) for wire in scope.module.registers},
            {cell: scope.renamed[ours].lower() for cell, ours in scope.module.renamed.items()},
            {port: scope.renamed[port].lower() for port in scope.ports},
        )
        for name, scope in scopes(design, top).items()
    }


class VerilogPrinter:
    """What the Verilog's reader asks of the printer."""

    def __init__(self, design: Design) -> None:
        self._design, self._core = design, [*design.values()][-1].block.core

    def top(self, name: str | None) -> str:
        """That name, if `generate` would take it for the top module, and else the default."""
        try:
            return module_name(self._core.options, name)
        except InputError:
            return default_name(self._core.options)

    @_generating()
    def text(self, top: str) -> str:
        return design_to_verilog(self._core, self._design, top)

    def names(self, top: str) -> Naming:
        return printed_names(self._design, top)


class VhdlPrinter:
    """What the VHDL's reader asks of the printer."""

    def __init__(self, design: Design) -> None:
        self._design, self._core = design, [*design.values()][-1].block.core

    def top(self, name: str | None) -> str:
        """That name, if `generate` would take it for the top entity, and else the default."""
        try:
            return entity_name(self._core.options, name)
        except InputError:
            return default_name(self._core.options)

    @_generating()
    def text(self, top: str) -> str:
        return design_to_vhdl(self._core, self._design, top)

    def names(self, top: str) -> Naming:
        return vhdl_names(self._design, top)
