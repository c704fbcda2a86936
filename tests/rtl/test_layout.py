"""One who reads the paper's decoder meets nothing of the other."""

import ast
import re
from pathlib import Path

import pytest

from golayhw import rtl

RTL = Path(rtl.__file__).parent


@pytest.mark.parametrize(
    ("folder", "allowed"),
    [
        ("parts", set()),
        ("soft", {"parts", "core"}),
        ("viterbi", {"parts", "core", "soft"}),
        ("wagner", {"parts", "core", "soft"}),
    ],
)
def test_a_folder_imports_only_what_is_shared(folder, allowed):
    imported = {
        node.module.split(".")[0]
        for path in (RTL / folder).glob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.ImportFrom) and node.level == 2
    }
    assert imported <= allowed


@pytest.mark.parametrize("folder", ["parts", "soft", "viterbi"])
def test_the_papers_decoder_never_asks_which_it_is(folder):
    text = "".join(path.read_text(encoding="utf-8") for path in (RTL / folder).glob("*.py"))
    assert text and not re.findall(r"(?i)wagner|tetrad|\.arch\b", text)
