"""The core that `golayhw generate decoder` gives, with no option changed."""

from golayhw import Options, prove


def test_the_default_decoder_is_proved():
    proof = prove(Options())
    assert [verdict for verdict in proof.verdicts if not verdict.holds] == []
    claims = {"viterbi_lane", "greatest metric", "error count", "result", "coverage", "verilog"}
    assert claims <= {verdict.name for verdict in proof.verdicts}
