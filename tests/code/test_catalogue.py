import hashlib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from golayhw import InputError, Options, constructions, decode, encode, hard_decode, load_code
from golayhw.code import gf2
from sim.brute_force import assert_maximum_likelihood

# SHA-256 of each table (three bytes a codeword), and one word. The tables are the output of other
# projects' encoders on every message; docs/codes.md credits them.
TABLES = {
    "m17": ("3e6ed79f415bceb6ae45cbfc0e10622f", 0xA5C, 0xA5CAB2),  # libm17, MMDVMHost, op25
    "ax100": ("8602380abf7c1a56e867bbf5f436cd3f", 0xA5C, 0x752A5C),  # gr-satellites, liquid-dsp
    "ale-a": ("2b3ddee3defb997c710466f6fbdb2b4d", 0xA5C, 0xA5CDBF),  # ALELite, LinuxALE
    "ale-b": ("d38997a3292160a9b254f410d7d5791a", 0xA5C, 0xA5C240),  # ALELite, LinuxALE
    "p25-23": ("bdc8373a988463810b50938db9eea076", 0xA5C, 0x52E559),  # codec2, op25
    "dcs": ("e87c62d4d559fbb1693fde5359976c2a", 0xA5C, 0x1D2CD5),  # uv-k5-firmware-custom
    "dmr-20": ("f81fda1df57d96d450ed7f835abd41fa", 0xA5, 0xA576B),  # MMDVMHost, dsdcc
    "p25-18": ("03118d92a5111596defab637b7253e78", 0x29, 0x293E0),  # MMDVMHost, dsd
    "sik": ("d48a4423cbc47505f625b2176693f872", 0xA5C, 0x59E552),  # ArduPilot/SiK
    "wallace-24": ("64e66550d2ee754c1575e60b27111ba5", 0xA5C, 0xEDFA5C),  # serval-dna
    "wallace-23": ("ad348f59b95935ed4ecf189becb23963", 0xA5C, 0x6DFA5C),  # serval-dna
}

# Words demodulated from the recordings in the projects named: code, word, message, bit errors.
RECORDED = [
    ("ax100", 0x3EF046, 0x046, 0),  # daniestevez/satellite-recordings
    ("ax100", 0x49A0EE, 0x0EF, 1),
    ("ax100", 0x0E6619, 0x679, 2),
    ("ale-a", 0x50ADD5, 0x50A, 0),  # dB-SPL/ALELite
    ("ale-b", 0x7C2009, 0x7C2, 0),
    ("dmr-20", 0x498B4, 0x49, 0),  # f4exb/dsdcc
    ("dstar", 0x52926F, 0x529, 0),
    ("dpmr", 0xC89CB9, 0xC89, 0),
    ("dpmr", 0x27C00A, 0x27C, 0),
    ("m17", 0x320E11, 0x320, 0),  # arancormonk/dsd-neo
    ("ysf", 0x64351F, 0x643, 0),
    ("p25-18", 0x31D41, 0x31, 0),
    ("imbe", 0x2598CF, 0x4B3, 0),
    ("irig106", 0x3678CA, 0x367, 0),  # diarmuidcwc/AcraNetwork
]


@pytest.mark.parametrize("name", TABLES)
def test_each_table_is_the_deployed_one(name):
    digest, message, codeword = TABLES[name]
    table = encode(np.arange(1 << load_code(name).k), name).tolist()
    assert hashlib.sha256(b"".join(w.to_bytes(3, "big") for w in table)).hexdigest()[:32] == digest
    assert table[message] == codeword


@pytest.mark.parametrize(("name", "word", "message", "errors"), RECORDED)
def test_recorded_words(name, word, message, errors):
    soft = 5 - 10 * gf2.unpack(word, load_code(name).n)
    for decoded in (hard_decode(word, name), decode(soft, Options(code=name))):
        assert (decoded.message, decoded.errors) == (message, errors)


def test_a_pad_changes_no_result(rng):
    code, words = load_code("sik"), rng.integers(0, 1 << 23, 3000)
    assert (code.n, code.pads, code.covering_radius) == (24, (16,), 3)
    assert (gf2.span(code.path_to_word) == code.codewords[gf2.span(code.path_to_message)]).all()
    swapped = [int.from_bytes(word.to_bytes(3, "big"), "little") for word in words.tolist()]
    padded = swapped | rng.integers(0, 2, 3000) << 7
    due = hard_decode(words, "p25-23")
    soft = decode(1 - 2 * gf2.unpack(padded, 24), Options(code=code))
    for decoded in (hard_decode(padded, code), soft):
        assert (decoded.message == due.message).all() and (decoded.errors == due.errors).all()
        assert not decoded.uncorrectable.any()


def check_own_matrix(matrix, rng):
    options = Options(code=matrix, margin=True)
    messages = gf2.unpack(np.arange(4096), 12)
    assert (options.code.codewords == gf2.pack_array(messages @ matrix % 2)).all()
    assert load_code(matrix.tolist()).positions == options.code.positions
    soft = rng.integers(-8, 8, (50, matrix.shape[1]))
    assert_maximum_likelihood(soft, decode(soft, options), options)


@given(st.integers(0, 2**32), st.sampled_from([23, 24]))
def test_any_equivalent_code_keeps_its_message_mapping(seed, n):
    rng = np.random.default_rng(seed)
    lower = np.tril(rng.integers(0, 2, (12, 12)), -1) + np.eye(12, dtype=int)
    mixed = rng.permutation(lower) @ gf2.unpack(load_code("forney").generator, 24) % 2
    check_own_matrix(rng.permutation(mixed, axis=1)[:, :n], rng)


def test_a_construction_is_a_code(rng):
    assert [load_code(each).name for each in constructions()] == [f"pf{i}" for i in range(1, 9)]
    for construction in constructions([0b1110, 0b1101, 0b1011, 0b0111])[::7]:
        options = Options(code=construction, margin=True)
        code = options.code
        assert (code.name, code.generator) == ("custom", construction.generator)
        assert code.trellis.construction == construction
        soft = rng.integers(-8, 8, (50, 24))
        assert_maximum_likelihood(soft, decode(soft, options), options)


def test_other_matrices_are_refused_with_the_cause():
    good = gf2.unpack(load_code("m17").generator, 24)
    typo = good.copy()
    typo[3, 20] ^= 1
    cases = {
        "shape": good[:11],
        "transpose": good.T,
        "rank 11": np.vstack([good[:11], good[0] ^ good[1]]),
        "minimum distance 7, not 8": typo,
        "other than 0 and 1": good * 2,
        "different lengths": [[0, 1], [1]],
    }
    for cause, matrix in cases.items():
        with pytest.raises(InputError, match=cause):
            load_code(matrix)


def test_an_unknown_name_lists_the_known_ones():
    with pytest.raises(InputError, match=r"unknown code 'm18'.*m17"):
        load_code("m18")
