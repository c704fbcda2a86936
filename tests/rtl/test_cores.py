"""The cores against the model, which the model's tests hold to brute force."""

import numpy as np
import pytest

from golayhw import Options, load_code, simulate
from golayhw.code import gf2
from golayhw.code.catalogue import CATALOGUE
from golayhw.model.beats import input_beats
from golayhw.model.channel import modulate
from golayhw.stimulus.words import SOFT_KINDS, mixed_words, soft_words
from golayhw.verify.bench import ACCEPT, FULL_RATE, OFFER
from golayhw.verify.simulate import open_simulator, run_beats, stall_pattern
from sim.brute_force import assert_maximum_likelihood

LONG_STALLS = np.repeat(
    np.uint8([OFFER, OFFER | ACCEPT, ACCEPT, OFFER, ACCEPT]), [260, 9, 40, 3, 30]
)
DEPLOYED = list(CATALOGUE)[10:]


def label(options):
    return "-".join(
        word for word in options.arguments() if word[:2] != "--" or word[2:] in ("serial", "margin")
    )


@pytest.mark.parametrize("code", ["pf1", *DEPLOYED])
def test_the_encoder_on_every_message(code):
    table = load_code(code).codewords
    pipeline = ("full", "none")[len(code) % 2]
    run = simulate(Options("encoder", code=code, pipeline=pipeline), np.arange(len(table)))
    assert run.mismatches == () and (run.output == table).all() and run.latency == 1


@pytest.mark.parametrize("code", ["pf8", *DEPLOYED])
def test_the_hard_decoder_on_every_syndrome(code, rng, need):
    need("c++")
    pipeline = ("full", "half", "quarter", "none")[len(code) % 4]
    options = Options("hard-decoder", code=code, pipeline=pipeline)
    leaders = options.code.coset_leaders
    words = rng.choice(options.code.codewords, len(leaders)) ^ leaders
    assert simulate(options, words, simulator="verilator").mismatches == ()


# Each architecture at each fold, and between them every other option.
DECODERS = [
    Options(code="m17"),
    Options(code="forney", cycles=2, soft_bits=2, soft_format="logit", pipeline="quarter"),
    Options(code="dcs", cycles=4, soft_bits=2, margin=True, pipeline="none"),
    Options(code="ale-b", cycles=8, soft_bits=8, soft_format="unsigned", pipeline="half"),
    Options(code="dmr-20", cycles=16, margin=True, pipeline="quarter", id_bits=5),
    Options(code="p25-18", cycles=32, soft_bits=5, serial=True, id_bits=32, reset="low"),
    Options(code="m17", cycles=64),
    Options(code="m17", arch="wagner"),
    Options(code="p25-18", arch="wagner", cycles=2, soft_bits=2, id_bits=17, tech="asic"),
    Options(code="turyn", arch="wagner", cycles=4, soft_bits=2, serial=True),
    Options(code="p25-23", arch="wagner", cycles=8, soft_bits=7, margin=True, pipeline="quarter"),
    Options(
        code="ax100", arch="wagner", cycles=16, soft_format="logit", margin=True, pipeline="half"
    ),
    Options(code="m17", arch="wagner", cycles=16, tech="asic", pipeline="none", reset="async-low"),
    Options(arch="wagner", soft_bits=2, pipeline="none", id_bits=1),
    Options(code="sik", arch="wagner", cycles=32, soft_bits=6, pipeline="half"),
    Options(code="pf7", arch="wagner", cycles=64, soft_format="unsigned", margin=True),
]


@pytest.mark.parametrize("options", DECODERS, ids=label)
def test_the_decoders_verilog_on_every_kind_of_word(options, rng, need):
    need("c++")
    simulator = open_simulator(options, "verilator")
    words = np.concatenate([soft_words(options, kind, 250, rng) for kind in SOFT_KINDS])
    data, last = input_beats(options, words, rng.random(len(words)) < 0.3)
    for control in (FULL_RATE, stall_pattern(0.5, rng), LONG_STALLS):
        run = run_beats(simulator, data, last, control)
        assert run.mismatches == ()
    assert_maximum_likelihood(words, run.decoded, options)

    resets = rng.choice(len(data), 30, replace=False)
    for control in (FULL_RATE, LONG_STALLS):
        assert run_beats(simulator, data, last, control, reset_before=resets).mismatches == ()


@pytest.mark.parametrize("core", ["encoder", "hard-decoder"])
@pytest.mark.parametrize("serial", [False, True])
@pytest.mark.parametrize(("tech", "pipeline"), [("fpga", "full"), ("asic", "none")])
def test_stalls_and_resets_of_the_small_cores(core, serial, tech, pipeline, rng):
    options = Options(core, code="dcs", serial=serial, tech=tech, pipeline=pipeline)
    count = 12 if serial else 120
    data, last = input_beats(options, mixed_words(options, count, rng), rng.random(count) < 0.3)
    for control in (FULL_RATE, stall_pattern(0.5, rng), LONG_STALLS):
        resets = [len(data) // 3, len(data) // 2 + 1]
        run = run_beats(
            open_simulator(options, "amaranth"), data, last, control, reset_before=resets
        )
        assert run.mismatches == ()


@pytest.mark.parametrize(
    "options",
    [
        Options("hard-decoder", code="m17", serial=True),
        Options(code="m17", arch="wagner", cycles=64, serial=True, soft_format="unsigned"),
    ],
    ids=label,
)
def test_tlast_in_mid_word_realigns_the_next_packet(options, rng):
    hard, messages = options.core == "hard-decoder", np.array([0x123, 0xA5C, 0xFED, 0x001])
    bits = gf2.unpack(options.code.codewords[messages], 24)
    symbols = bits if hard else (7 - 7 * modulate(options.code, messages))[..., None]
    # The second word lacks its last two symbols, and the third has only its first.
    data = np.concatenate([symbols[0], symbols[1][:22], symbols[2][:1], symbols[3]])
    last = np.isin(np.arange(len(data)), [45, 46, 70])
    for control in (FULL_RATE, stall_pattern(0.3, rng)):
        run = run_beats(open_simulator(options, "amaranth"), data, last, control)
        assert run.mismatches == ()
        assert run.output[[0, 1, 3]].tolist() == [0x123, 0xA5C, 0x001]
        assert run.decoded.uncorrectable.tolist() == [False, hard, hard, False]
        assert not run.decoded.errors.any()
