from golayhw.proof.generated import printed_names
from golayhw.proof.text.equivalence import compare


def differences(design, verilog, top):
    """How a text with the printer's names differs from a design, as Yosys reads it."""
    return compare(design, verilog, printed_names(design, top)).differences
