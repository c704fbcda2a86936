import pytest
from golayhw.verify.formal.coverage import covers_the_code

from golayhw import Options, prove
from golayhw.code.catalogue import CATALOGUE
from golayhw.export.verilog import default_name
from golayhw.model.options import CHOICES


@pytest.mark.parametrize(
    ("options", "claims"),
    [
        (Options("encoder"), {"encoder"}),
        (Options("encoder", code="ale-b", serial=True), {"encoder"}),
        (Options("hard-decoder", code="dcs", serial=True), {"framing", "stream", "correction"}),
        (Options(code="m17", cycles=32), {"schedule", "sums of 8", "gather", "running best"}),
        (
            Options(code="dmr-20", arch="wagner", cycles=64, soft_bits=3, serial=True, margin=True),
            {"shortening", "branch metrics 2", "path costs", "compare tree", "recovery"},
        ),
    ],
    ids=lambda value: default_name(value) if isinstance(value, Options) else "",
)
def test_every_claim_holds(options, claims):
    proof = prove(options)
    assert [verdict.name for verdict in proof.verdicts if not verdict.holds] == []
    assert claims <= {verdict.name for verdict in proof.verdicts}
    assert any("margin" in each for each in proof.not_shown) == options.margin


@pytest.mark.parametrize("arch", CHOICES["arch"])
@pytest.mark.parametrize("cycles", CHOICES["cycles"])
def test_every_fold_covers_every_code(arch, cycles):
    assert all(covers_the_code(Options(code=code, arch=arch, cycles=cycles)) for code in CATALOGUE)
