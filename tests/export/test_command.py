import os
import re
import subprocess

import pytest

from golayhw.export.command import command_comment, vhdl_command_comment
from golayhw.proof.statement.header import read_origin

NAMES = ["m.txt", "матрица é 行列.txt", "it's", "a*/b/*c", "a\nb\r`c` $d\\", "\udcff\u202e", "??/"]


def pasted(command):
    script = f"golayhw() {{ printf '%s\\0' \"$@\"; }}\n{command}"
    said = subprocess.run(["bash"], input=script.encode(), capture_output=True, check=True).stdout
    return said.split(b"\0")[:-1]


@pytest.mark.parametrize("name", NAMES, ids=ascii)
@pytest.mark.parametrize("padding", [0, 30])
def test_a_shell_reads_the_arguments_back(name, padding, need):
    need("bash")
    arguments = ["generate", "--code", name, *["--serial"] * padding, "-o", "x.v"]
    comment = command_comment(arguments)
    assert max(map(len, comment.splitlines())) <= 120 and "`" not in comment
    inside = re.fullmatch(r"(?s)/\* (.*)\*/\n" if padding else r"// (.*)\n", comment)[1]
    assert "*/" not in inside and "/*" not in inside
    assert pasted(inside) == [os.fsencode(word) for word in arguments]


@pytest.mark.parametrize("name", NAMES, ids=ascii)
def test_in_vhdl_it_is_one_line_of_ascii(name, need):
    need("bash")
    arguments = ["generate", "encoder", "--code", name, *["--serial"] * 30, "-o", "x.vhd"]
    inside = re.fullmatch(r"-- ([ -~]*)\n", vhdl_command_comment(arguments))[1]
    assert not name.isprintable() or read_origin([inside]).options["code"] == name
    assert pasted(inside) == [os.fsencode(word) for word in arguments]
