"""Everything that can be shown about a core for all inputs, and what cannot."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from ..errors import InputError
from ..export.netlist import Design
from ..export.verilog import core_design, design_to_verilog
from ..model.options import Options, OptionsLike, as_options
from ..rtl.axi import make_core
from .lemmas import lemmas_for
from .logic.argument import Ledger, Verdict
from .statement.claims import claim_core
from .statement.spec import Spec
from .text.held import held_differences

TIES = "that the model breaks ties as the core does: left to simulation"


@dataclass(frozen=True)
class Proof:
    verdicts: tuple[Verdict, ...]
    not_shown: tuple[str, ...]  # what is left to simulation

    @property
    def passed(self) -> bool:
        return all(verdict.holds for verdict in self.verdicts)


def _read(path: str | os.PathLike[str]) -> str:
    try:
        text = Path(path).read_bytes().decode("utf-8", errors="replace")
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if "module" not in text.replace("\0", ""):  # UTF-16 gets its own advice later
        raise InputError(f"{path} has no Verilog module")
    return text


def prove_design(
    options: Options, design: Design, verilog: str, ledger: Ledger, only: str | None = None
) -> None:
    """Hold a design, and the header of its text, to the options that the user gave."""
    code, top = options.code, [*design.values()][-1]
    spec = Spec.of(vars(options), code.n, code.generator, code.mask)
    claim_core(spec, design, verilog, lambda: lemmas_for(top.block.core), ledger, only)


def prove(
    options: OptionsLike,
    *,
    verilog: str | os.PathLike[str] | None = None,
    on_verdict: Callable[[Verdict], None] | None = None,
) -> Proof:
    """Check every claim about a core, and that its Verilog is the core that they are about.

    That is the file `verilog`, or else the text that `generate` gives. `on_verdict` sees each claim
    as it is decided.
    """
    options, verdicts = as_options(options), []

    def report(verdict: Verdict) -> None:
        verdicts.append(verdict)
        if on_verdict:
            on_verdict(verdict)

    held = None if verilog is None else _read(verilog)
    core = make_core(options)
    design = core_design(core)
    emitted = design_to_verilog(core, design)
    found = held_differences(core, design, emitted if held is None else held)
    subject, fault = verilog or "The emitted Verilog", "; ".join(found[:3]) or None
    statement = f"{subject} is the circuit that the other claims are about, to every tool."
    method = "inspection and Yosys's equivalence check"
    report(Verdict("verilog", statement, method, not found, fault))
    prove_design(options, design, emitted, Ledger(report))
    not_shown = [TIES] * (options.core == "decoder")
    return Proof(tuple(verdicts), tuple(not_shown))
