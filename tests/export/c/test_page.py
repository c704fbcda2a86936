"""docs/c.md, followed as a reader would."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from golayhw import Options, generate
from sim import firmware

PAGE = (Path(__file__).parents[3] / "docs/c.md").read_text(encoding="utf-8")


def shell(script, folder):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    # Optimizing Verilator's output would double the time.
    env = {**os.environ, "PATH": path, "MAKEFLAGS": "OPT_FAST=-O0 OPT_GLOBAL=-O0"}
    return subprocess.run(
        ["bash", "-ec", script], cwd=folder, env=env, capture_output=True, text=True
    )


def follow(heading, folder):
    """Save a section's files, run its commands, and see the output that it promises."""
    section = PAGE.split(f"\n## {heading}\n")[1].split("\n## ")[0]
    for name, text in re.findall(r"(?s)`([\w.]+)`:\n\n```\w+\n(.*?)```", section):
        (folder / name).write_text(text, encoding="utf-8")
    ran = shell("".join(re.findall(r"(?s)```sh\n(.*?)```", section)), folder)
    assert ran.returncode == 0, ran.stderr
    assert all(text in ran.stdout for text in re.findall(r"(?s)```text\n(.*?)```", section))
    return ran.stdout


def test_from_the_command_to_a_decoded_word(tmp_path, need):
    need("cc")
    assert "message 0xa5c" in follow("From the command to a decoded word", tmp_path)


def test_the_commands_that_check_it(tmp_path, need):
    need("cc")
    assert "100,000 words: all equal to the model" in follow("Checking it", tmp_path)


def test_the_scoreboard_passes_the_core_and_notices_another_tie_rule(tmp_path, need):
    need("c++")
    need("make")
    assert "PASS" in follow("A scoreboard in SystemVerilog", tmp_path)

    other = generate(Options(code="m17", margin=True), name="rx_model", language="c")
    (tmp_path / "rx_model.h").write_text(other, encoding="utf-8")
    ran = shell("rm obj_dir/scoreboard.o; make -C obj_dir -f Vbench.mk; obj_dir/Vbench", tmp_path)
    assert ran.returncode != 0 and re.search(r"word \d+ is \w+, not", ran.stdout)


@pytest.mark.parametrize("label", firmware.CORES)
def test_the_cortex_m4_figures(label, need):
    need("arm-none-eabi-gcc")
    flash, stack = firmware.footprint(firmware.CORES[label])
    if label == "decoder":
        assert flash <= 4000 and stack <= 1500
    row = re.search(rf"\| `{label}` \| ([\d,]+) \| ([\d,]+) \|", PAGE)
    stated = [int(cell.replace(",", "")) for cell in row.groups()]
    assert [flash, stack] == pytest.approx(stated, rel=0.1, abs=16)  # compilers' versions differ
