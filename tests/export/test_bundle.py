import subprocess
import sys

import pytest

from golayhw import InputError, Options, write_bundle


def fusesoc(directory, build):
    command = [
        sys.executable,
        "-m",
        "fusesoc.main",
        "--config",
        "fusesoc.conf",
        "--cores-root",
        "ip",
    ]
    command += ["run", "--build-root", build, "--target", "sim", "golayhw:cores:rx"]
    (directory / "fusesoc.conf").write_text("[main]\ncache_root = cache\n")
    return subprocess.run(command, cwd=directory, capture_output=True, text=True)


@pytest.mark.parametrize(
    "options", [Options("encoder", serial=True), Options(arch="wagner", cycles=32, margin=True)]
)
def test_fusesoc_runs_the_bench_and_it_fails_on_a_corrupted_core(options, tmp_path, need):
    need("iverilog")
    verilog, bench, template, _ = write_bundle(options, tmp_path / "ip/golay.v", name="rx")
    assert template.read_text().splitlines()[3].strip() in bench.read_text()
    sound = fusesoc(tmp_path, "sound")
    assert sound.returncode == 0 and "PASS" in sound.stdout

    verilog.write_text(verilog.read_text().replace(" ^ ", " | "))
    corrupted = fusesoc(tmp_path, "corrupted")
    assert corrupted.returncode != 0 and "FAIL" in corrupted.stdout + corrupted.stderr


@pytest.mark.parametrize("name", ["rx_tb.v", "$(x).v", "-"])
def test_a_file_name_that_would_clash_or_be_expanded_is_refused(name, tmp_path):
    with pytest.raises(InputError):
        write_bundle(Options("encoder"), tmp_path / name, name="rx")
    assert not list(tmp_path.iterdir())
