import os
import re
import subprocess

import pytest

from golayhw.export.command import command_comment

NAMES = ["m.txt", "матрица é 行列.txt", "it's", "a*/b/*c", "a\nb\r`c` $d\\", "\udcff\u202e", "??/"]


@pytest.mark.parametrize("name", NAMES, ids=ascii)
@pytest.mark.parametrize("padding", [0, 30])
def test_a_shell_reads_the_arguments_back(name, padding, need):
    need("bash")
    arguments = ["generate", "--code", name, *["--serial"] * padding, "-o", "x.v"]
    comment = command_comment(arguments)
    assert max(map(len, comment.splitlines())) <= 120 and "`" not in comment
    inside = re.fullmatch(r"(?s)/\* (.*)\*/\n" if padding else r"// (.*)\n", comment)[1]
    assert "*/" not in inside and "/*" not in inside
    script = f"golayhw() {{ printf '%s\\0' \"$@\"; }}\n{inside}"
    said = subprocess.run(["bash"], input=script.encode(), capture_output=True, check=True).stdout
    assert said.split(b"\0")[:-1] == [os.fsencode(word) for word in arguments]
