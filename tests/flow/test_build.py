import pytest
from amaranth.build import Clock, Pins, Resource
from amaranth_boards.icebreaker import ICEBreakerPlatform

from golayhw import InputError, ToolError, build

SMALL = {"arch": "wagner", "cycles": 64, "soft_bits": 2}


def test_an_ice40_bitstream_goes_to_the_programmer(tmp_path, monkeypatch):
    programmer = tmp_path / "iceprog"
    programmer.write_text(f'#!/bin/sh\n/bin/cp "$1" "{tmp_path}/loaded"\n')
    programmer.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    result = build("icebreaker", tmp_path / "out dir", program=True, **SMALL)
    assert b"\x7e\xaa\x99\x7e" in result.bitstream.read_bytes()[:64]
    assert (tmp_path / "loaded").read_bytes() == result.bitstream.read_bytes()
    assert result.mhz > result.clock_mhz == 12


def test_an_ecp5_bitstream_is_kept_when_the_programmer_is_missing(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", "")
    with pytest.raises(ToolError, match="openFPGALoader is not on PATH"):
        build("ulx3s-12f", tmp_path, program=True, **SMALL)
    assert b"LFE5U-12F" in (tmp_path / "golayhw.bit").read_bytes()[:64]


def test_missed_timing_fails_and_writes_no_bitstream(tmp_path):
    class Overclocked(ICEBreakerPlatform):
        default_clk = "fast"
        resources = (
            *ICEBreakerPlatform.resources,
            Resource("fast", 0, Pins("35", dir="i"), Clock(400e6)),
        )

    with pytest.raises(ToolError, match="timing is missed"):
        build(Overclocked, tmp_path, **SMALL)
    assert not list(tmp_path.iterdir())


def test_the_arty_gets_files_for_vivado(tmp_path):
    result = build("arty-a7", tmp_path, **SMALL)
    assert result.bitstream is None and "vivado" in result.script.read_text()
    assert "A9" in (tmp_path / "golayhw.xdc").read_text()
    assert "module golayhw(" in (tmp_path / "golayhw.v").read_text()
    with pytest.raises(InputError, match="needs Vivado"):
        build("arty-a7", tmp_path, program=True)
