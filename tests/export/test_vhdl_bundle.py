import re
import subprocess
import sys

import pytest

from golayhw import Options, write_bundle

OPTIONS = Options("encoder", id_bits=1, reset="async-low", tech="asic")


@pytest.fixture(scope="module")
def bundle(tmp_path_factory):
    folder = tmp_path_factory.mktemp("bundle")
    written = write_bundle(OPTIONS, folder / "golay.vhd", name="tx")
    assert [path.name for path in written] == [
        "golay.vhd",
        "tx_tb.vhd",
        "tx_example.vhd",
        "tx.core",
    ]
    assert sorted(folder.iterdir()) == sorted(written)
    return folder


def run(directory, *command):
    result = subprocess.run(command, cwd=directory, capture_output=True, text=True)
    return result.returncode, result.stdout + result.stderr


def test_fusesoc_runs_the_bench_in_ghdl(bundle, tmp_path, need):
    need("ghdl")
    (tmp_path / "fusesoc.conf").write_text("[main]\ncache_root = cache\n")
    fusesoc = [sys.executable, "-m", "fusesoc.main", "--config", "fusesoc.conf"]
    status, said = run(
        tmp_path, *fusesoc, "--cores-root", bundle, "run", "--target=sim", "golayhw:cores:tx"
    )
    assert status == 0 and "PASS" in said and "metavalue" not in said


@pytest.mark.parametrize("standard", ["--std=93", "--std=08"])
def test_it_is_clean_in_both_standards(standard, bundle, tmp_path, need):
    need("ghdl")
    sources = [bundle / name for name in ("golay.vhd", "tx_tb.vhd", "tx_example.vhd")]
    assert run(tmp_path, "ghdl", "-a", standard, "-Wunused", *sources) == (0, "")
    assert run(tmp_path, "ghdl", "--elab-run", standard, "tx_example") == (0, "")


@pytest.mark.parametrize(
    ("port", "wrong", "report"),
    [
        ("m_axis_tid", "not {}", "the beat is"),
        ("m_axis_tlast", "{} xor 'X'", "the beat is"),
        ("m_axis_tvalid", "{} and m_axis_tready'delayed(10 ns)", "a stalled beat was withdrawn"),
        ("m_axis_tvalid", "{} or not rst_n", "tready or tvalid is high in reset"),
        ("m_axis_tvalid", "{} or 'X'", "a handshake is unknown"),
        ("m_axis_tvalid", "'0'", "a beat is still refused"),
        ("s_axis_tready", "'0'", "no beat is due"),
    ],
)
def test_the_bench_fails_on_a_wrong_port(port, wrong, report, bundle, tmp_path, need):
    need("ghdl")
    core = (bundle / "golay.vhd").read_text(encoding="utf-8")
    edited = re.sub(rf"(?<= {port} <= )(.*);", lambda right: wrong.format(right[1]) + ";", core)
    (tmp_path / "tx.vhd").write_text(edited, encoding="utf-8")
    assert run(tmp_path, "ghdl", "-a", "tx.vhd", bundle / "tx_tb.vhd")[0] == 0
    status, said = run(tmp_path, "ghdl", "--elab-run", "tx_tb")
    assert status != 0 and f"FAIL: {report}" in said
