"""Everything that can be shown about a core for all inputs, and what cannot.

A proof has two halves. A tie shows that a file's text is some netlists, and reads its header and
attributes; only that half knows the file's language. The claims are then decided on what it gives.
"""

import os
from collections.abc import Callable
from dataclasses import dataclass
from importlib.metadata import version

from ..errors import InputError
from ..model.options import Options, OptionsLike
from .generated import VerilogPrinter, VhdlPrinter, generated_design, generated_verilog, lemmas_of
from .logic.argument import Ledger, Verdict
from .statement.claims import claim_core
from .statement.spec import Spec
from .text.file import CoreFile
from .text.source import Source, other_origin, stated_options
from .text.verilog import VerilogFile
from .text.vhdl import VhdlFile


@dataclass(frozen=True)
class Proof:
    verdicts: tuple[Verdict, ...]
    not_shown: tuple[str, ...]  # what is left to simulation
    version: str = ""  # of golayhw
    options: tuple[str, ...] = ()  # the core and its flags, as `generate` takes them
    sha256: str = ""  # of the file's bytes, or of those that `generate` writes

    @property
    def passed(self) -> bool:
        return all(verdict.holds for verdict in self.verdicts)


def _own_options(options: OptionsLike | None, held: CoreFile | None) -> Options:
    """Not by `as_options`, which the generator uses: a fault there must not reach the claims."""
    if isinstance(options, Options):
        return options
    if options is not None:
        return Options(code=options)
    return stated_options(held.source, held.headers) if held else Options()


def specify(options: Options) -> Spec:
    code = options.code
    return Spec.of(vars(options), code.n, code.generator, code.mask)


def prove(
    options: OptionsLike | None = None,
    *,
    verilog: str | os.PathLike[str] | None = None,
    vhdl: str | os.PathLike[str] | None = None,
    on_verdict: Callable[[Verdict], None] | None = None,
) -> Proof:
    """Check every claim about a core, and that its text is the core that they are about.

    That is the file `verilog` or `vhdl`, or else the Verilog that `generate` gives. With no
    `options`, a file's are taken from its header. `on_verdict` sees each claim as it is decided.
    """
    verdicts = []

    def report(verdict: Verdict) -> None:
        verdicts.append(verdict)
        if on_verdict:
            on_verdict(verdict)

    file: CoreFile | None = None
    if verilog is not None and vhdl is not None:
        raise InputError("a proof is of one file: give the Verilog or the VHDL")
    if verilog is not None:
        file = VerilogFile(Source.read(verilog))
    if vhdl is not None:
        file = VhdlFile(Source.read(vhdl))
    options = _own_options(options, file)
    # Both are taken before the generator can touch the options.
    spec, arguments = specify(options), tuple(options.arguments())
    if file is None:
        content = generated_verilog(options).encode()
        file = VerilogFile(Source("The emitted Verilog", content, generated=True))
    design = generated_design(options)
    tie = file.tie(spec, design, VerilogPrinter(design) if vhdl is None else VhdlPrinter(design))

    ours, found = version("golayhw"), tie.differences
    if found and not file.source.generated:
        found = other_origin(file.headers, spec, ours) + found
    fault = "; ".join(found[:3]) or None
    statement = f"{file.source.name} is the circuit that the other claims are about, to every tool."
    report(Verdict(file.claim, statement, file.method, fault is None, fault))
    not_shown = claim_core(spec, design, tie.texts, lambda: lemmas_of(design), Ledger(report))
    return Proof(tuple(verdicts), tuple(not_shown), ours, arguments, file.source.sha256)
