"""The public interface, which the package hands out. docs/library.md shows it at work."""

from .board.link import Link
from .code.catalogue import load_code
from .code.construction import Construction, constructions
from .code.layout import Code
from .code.summary import describe
from .coding.arrays import decode, encode, hard_decode
from .coding.explain import Explanation, explain
from .coding.streams import decode_file, encode_file, read_words
from .draw.curves import plot_error_rates
from .draw.explanation import draw_explanation
from .draw.trellis import draw_trellis
from .draw.trust import plot_analysis
from .errors import InputError, ToolError
from .export.bundle import write_bundle
from .export.languages import generate
from .flow.build import Build, build
from .flow.choice import Choice, choose
from .flow.synth import Synthesis, synthesize
from .model.codec import Decoded
from .model.options import Options
from .model.soft import quantize
from .proof.prove import Proof, Verdict, prove
from .rtl.decoder import Decoder
from .rtl.encoder import Encoder
from .rtl.hard.decoder import HardDecoder
from .signals.analysis import Analysis, analyze
from .verify.ber import ErrorRate, error_rates
from .verify.simulate import Simulation, simulate

__all__ = [
    "Analysis",
    "Build",
    "Choice",
    "Code",
    "Construction",
    "Decoded",
    "Decoder",
    "Encoder",
    "ErrorRate",
    "Explanation",
    "HardDecoder",
    "InputError",
    "Link",
    "Options",
    "Proof",
    "Simulation",
    "Synthesis",
    "ToolError",
    "Verdict",
    "analyze",
    "build",
    "choose",
    "constructions",
    "decode",
    "decode_file",
    "describe",
    "draw_explanation",
    "draw_trellis",
    "encode",
    "encode_file",
    "error_rates",
    "explain",
    "generate",
    "hard_decode",
    "load_code",
    "plot_analysis",
    "plot_error_rates",
    "prove",
    "quantize",
    "read_words",
    "simulate",
    "synthesize",
    "write_bundle",
]
