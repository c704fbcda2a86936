import json

import numpy as np
import pytest

from golayhw import load_code
from golayhw.cli import main
from golayhw.model.channel import transmit


@pytest.fixture
def words(tmp_path, rng):
    received = transmit(load_code("m17"), rng.integers(0, 4096, 9000), -3, rng)
    received.astype("<f4").tofile(path := tmp_path / "words.f32")
    return str(path)


@pytest.mark.parametrize("flags", ["", "--scale 1 --soft-bits 2 --arch wagner", "--skip 5"])
def test_the_message_is_that_of_decode(flags, words, capsys):
    given = [words, "--code", "m17", "--soft-format", "logit", *flags.split()]
    assert main(["decode", *given]) == 0
    lines = capsys.readouterr().out.splitlines()
    for number in (1, 2, 8192, 8193):
        assert main(["explain", *given, "--word", str(number), "--json"]) == 0
        found = json.loads(capsys.readouterr().out)
        assert lines[number - 1] == f"{found['message']:03x} errors={len(found['corrected'])}"


def test_a_shortened_code_has_null_lanes(capsys):
    assert main(["explain", "--code", "p25-18", "--json"]) == 0
    lanes = json.loads(capsys.readouterr().out)["lanes"]
    assert np.flatnonzero([lane is None for lane in lanes]).tolist() == [2, 3, 4, 5]
    assert main(["explain", "--code", "p25-18"]) == 0
    assert capsys.readouterr().out.count("not in this code") == 4


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("FILE --word 9001", "the file holds 9,000 words"),
        ("FILE --word 0", "at least 1"),
        ("--word 2", "need a file"),
        ("--plot a.jpg", "must end in"),
    ],
)
def test_a_bad_argument_gets_one_line(arguments, cause, words, capsys):
    assert main(["explain", *(words if x == "FILE" else x for x in arguments.split())]) == 2
    out, err = capsys.readouterr()
    assert not out and cause in err.splitlines()[-1]
