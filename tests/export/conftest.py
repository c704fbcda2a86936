import re
import subprocess

import pyslang
import pytest

from golayhw.verify.verilator import find_verilator


@pytest.fixture
def lint(tmp_path):
    """What `verilator -Wall` and slang say of some Verilog files, compiled in that order."""

    def complaints(*texts, allow=()):
        paths = [tmp_path / f"lint{index}.v" for index in range(len(texts))]
        for path, text in zip(paths, texts):
            path.write_text(text, encoding="utf-8")
        verilator, env = find_verilator()
        flags = ["--lint-only", "-Wall", *(f"-Wno-{each}" for each in ("DECLFILENAME", *allow))]
        result = subprocess.run(
            [verilator, *flags, *paths], env=env, capture_output=True, text=True
        )
        found = re.findall(r"(?m)^%.*", result.stderr)
        if result.returncode and not found:
            found = [result.stderr]

        compilation = pyslang.ast.Compilation()
        compilation.addSyntaxTree(
            tree := pyslang.syntax.SyntaxTree.fromFiles(list(map(str, paths)))
        )
        engine = pyslang.DiagnosticEngine(tree.sourceManager)
        said = [f"{d.code}: {engine.formatMessage(d)}" for d in compilation.getAllDiagnostics()]
        return found + said

    return complaints
