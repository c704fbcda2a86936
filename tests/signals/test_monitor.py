"""Warnings about a link: true of what is decoded, once, and in good time."""

import numpy as np
import pytest

import golayhw
from golayhw import Options
from golayhw.cli import main
from golayhw.code import gf2
from golayhw.signals.monitor import Monitor
from sim.channels import record

M17 = Options(code="m17")


@pytest.fixture
def warnings(caplog):
    def watch(words, options=M17, batch=8192):
        """Each warning, with how many words had been seen when it came."""
        caplog.clear()
        seen = []
        with Monitor(options, "file") as monitor:
            for start in range(0, len(words), batch):
                monitor.see(words[start : start + batch])
                seen += [start + batch] * (len(caplog.messages) - len(seen))
        assert all("golayhw analyze" in each for each in caplog.messages)
        return caplog.messages, seen

    return watch


@pytest.mark.parametrize(
    ("channel", "ebn0_db", "code"),
    [
        ("Gaussian", 0, "m17"),
        ("Gaussian", 30, "sik"),
        ("fading", 3, "ale-b"),
        ("slow fading", 12, "p25-23"),
        ("erasures", 3, "p25-18"),
        ("4-FSK", 6, "dmr-20"),
    ],
)
def test_honest_links_get_none(channel, ebn0_db, code, warnings, rng):
    options = Options(code=code)
    soft = record(options.code, channel, ebn0_db, 3000, rng)[1]
    assert warnings(soft, options) == ([], [])
    assert warnings(golayhw.quantize(soft, options), options) == ([], [])


def test_silence_and_an_erased_position_get_none(warnings, rng):
    soft = record(M17.code, "Gaussian", 5, 1000, rng)[1]
    soft[:, 3] = rng.normal(0, 0.01, 1000)
    soft[:600] = 0
    assert warnings(soft) == ([], [])


@pytest.mark.parametrize(
    ("channel", "shift", "cause", "by"),
    [("Gaussian", 9, "noise", 64), ("Gaussian", 1, "slip", 256), ("clicks", 0, "large", 64)],
)
def test_a_pipe_is_warned_once_and_early_as_a_file_is(channel, shift, cause, by, warnings, rng):
    soft = np.roll(record(M17.code, channel, 6, 600, rng)[1], shift)
    (message,), (seen,) = warnings(soft, batch=1)
    assert cause in message and seen <= by
    assert warnings(soft)[0] == warnings(soft, batch=7)[0] == [message]


def test_a_link_that_turns_to_noise_late(warnings, rng):
    words = M17.code.codewords[rng.integers(4096, size=50_000)]
    words[40_000:] = rng.integers(1 << 24, size=10_000)
    (message,), (seen,) = warnings(words, Options("hard-decoder", code="m17"), batch=100)
    assert "noise" in message and 40_000 < seen < 46_000


def test_a_short_file_is_judged_at_its_end(warnings, rng):
    (message,), seen = warnings(rng.normal(size=(15, 24)))
    assert "words 1 to 15 " in message and not seen


@pytest.mark.parametrize(
    ("flags", "form", "cause"),
    [
        ("", lambda soft: soft, "large"),
        ("--scale 3.5", lambda soft: soft, "large"),
        ("--scale 10", lambda soft: soft, None),
        ("--input-max 255", lambda soft: np.rint(127 - 11 * soft), "large"),
        ("--input-max 255 --scale 1 --soft-format unsigned", lambda soft: 127 - 11 * soft, None),
        ("--soft-format unsigned --soft-bits 8", lambda soft: np.rint(127 - 11 * soft), "large"),
        ("--hard", lambda soft: gf2.pack_array(soft < 0), None),
        ("--hard", lambda soft: gf2.pack_array(soft[:, ::-1] < 0), "noise"),
    ],
)
def test_decode_warns_of_what_it_really_decodes(flags, form, cause, tmp_path, capsys, rng):
    np.save(tmp_path / "a.npy", form(record(M17.code, "clicks", 6, 500, rng)[1]))
    assert main(["decode", str(tmp_path / "a.npy"), "--code", "m17", *flags.split()]) == 0
    lines = capsys.readouterr().err.splitlines()
    assert [cause in each for each in lines] == ([True] if cause else [])


def test_words_for_a_core_are_watched_too(tmp_path, caplog, rng):
    np.save(tmp_path / "a.npy", rng.integers(-7, 8, (100, 24)))
    golayhw.read_words(tmp_path / "a.npy", M17)
    (message,) = caplog.messages
    assert "noise" in message
