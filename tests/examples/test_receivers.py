"""Each receiver, run as a program on a signal that a transmitter here makes."""

import runpy
import sys
import wave
from pathlib import Path

import numpy as np
import pytest

import golayhw
from golayhw.code import gf2

EXAMPLES = Path(__file__).parents[2] / "examples"
# Payloads, and what horusdemodlib 0.6.2's encoder sends for them.
HORUS = {
    "65666768696a6b6c6d6e6f707172737475767778835a": "242443625b5760e694dbc76493aa278ed0c836554e7c83"
    "f974cd85c7274726fba320775435831e850ebcc06788",
    "65666768696a6b6c6d6e6f707172737475767778797a7b7c7d7e7f8081828d03": "2424572fbb9b4c5a90a7f1d128"
    "7c88fe437cfc68fd323aa0cde73814d2bbd0b2da863acb0eca029d5d2c5b5178aed5d7a87c3c53676b4b77faa8b785"
    "054d86b216",
}
LINK_SETUP = "ffffffffffff0000000f8ad705050000000000000000000000000000d647"  # its CRC is a radio's


@pytest.fixture
def receive(tmp_path, monkeypatch, capsys):
    def run(script, soft=None, flags=()):
        if soft is not None:
            np.asarray(soft, "<f4").tofile(tmp_path / "signal")
        monkeypatch.setattr(sys, "argv", [script, str(tmp_path / "signal"), *flags])
        runpy.run_path(str(EXAMPLES / script), run_name="__main__")
        return capsys.readouterr().out.split()

    return run


def bits_of(text):
    return np.unpackbits(np.frombuffer(bytes.fromhex(text), np.uint8)).astype(int)


def among_noise(bursts, sigma, rng):
    pieces = [each for bits in bursts for each in (np.zeros(rng.integers(50, 300)), 2 * bits - 1)]
    clean = np.concatenate(pieces)
    return clean + rng.normal(0, sigma, len(clean))


def test_horus(receive, rng):
    first, second = map(bits_of, HORUS.values())
    broken = np.concatenate([first[:100], 1 - first[100:]])
    soft = among_noise([first, second, broken, second], 0.55, rng)
    assert receive("horus.py", 5000 * soft) == [*HORUS, [*HORUS][1]]
    assert receive("horus.py", []) == receive("horus.py", np.zeros(2000)) == []


def test_ax100(receive, rng):
    headers = [0x046, 0xFC8, 0x000]
    frames = [bits_of(f"930b51de{golayhw.encode(each, 'ax100'):06x}") for each in headers]
    soft = among_noise(frames, 0.4, rng)
    soft[-4:] *= -0.2  # four wrong bits, which only a soft decoder mends
    assert receive("ax100_header.py", soft) == ["046", "fc8", "000"]
    assert receive("ax100_header.py", soft[:40]) == []


def m17_frame(number, rng):
    randomizer = runpy.run_path(str(EXAMPLES / "m17_lich.py"))["RANDOMIZER"]
    lich = bits_of(f"{LINK_SETUP[10 * number :][:10]}{number << 5:02x}")
    words = golayhw.encode(gf2.pack_array(lich.reshape(4, 12)), "m17")
    plain = np.concatenate([gf2.unpack(words, 24).ravel(), rng.integers(2, size=272)])
    sent = [plain[(45 * i + 92 * i * i) % 368] for i in range(368)] ^ bits_of(randomizer.hex())
    dibits = gf2.pack_array(np.concatenate([bits_of("ff5d"), sent]).reshape(-1, 2))
    return np.array([1, 3, -1, -3])[dibits]


def m17_audio(symbols, rate):
    """Root-raised-cosine pulses, from a transmitter whose clock is 50 ppm off."""
    times = np.arange(len(symbols) * rate // 4800) * 4800.24 / rate + 0.123
    audio = np.zeros(len(times))
    for offset in range(-4, 5):
        index = times.astype(int) + offset
        t = times - index
        pulse = (np.sin(np.pi * t / 2) + 2 * t * np.cos(1.5 * np.pi * t)) / (np.pi * t)
        audio += symbols.take(index, mode="wrap") * pulse / (1 - 4 * t * t)
    return audio


@pytest.mark.parametrize(("rate", "gain", "channels"), [(48_000, 1500, 1), (44_100, -400, 2)])
def test_m17(rate, gain, channels, receive, tmp_path, rng):
    symbols = np.concatenate([np.zeros(333), *(m17_frame(i % 6, rng) for i in range(3, 16))])
    audio = m17_audio(symbols, rate)
    audio += rng.normal(0.5, 1, len(audio)) + 12 * (rng.random(len(audio)) < 0.002)
    with wave.open(str(tmp_path / "signal"), "wb") as file:
        file.setparams((channels, 2, rate, 0, "NONE", ""))
        file.writeframes((gain * audio).astype("<i2").repeat(channels).tobytes())
    assert receive("m17_lich.py", flags=["--soft", str(tmp_path / "a.f32")]) == [LINK_SETUP] * 2
    (decoded,) = golayhw.decode_file(tmp_path / "a.f32", "m17", scale=8)
    assert decoded.message[:4].tolist() == [0x000, 0x000, 0x000, 0x060]


def test_m17_refuses_another_kind_of_file(receive):
    with pytest.raises(SystemExit, match="2"):
        receive("m17_lich.py", np.ones(100))
