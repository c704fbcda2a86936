import ast
import doctest
import re
import runpy
from pathlib import Path

import pytest

import golayhw
from golayhw.code import catalogue
from golayhw.model import codec

ROOT = Path(__file__).parent.parent
LAYERS = """errors cache files tools code model signals coding stimulus rtl board export flow verify
proof draw cli"""


def test_imports_go_one_way():
    package, layers = ROOT / "golayhw", LAYERS.split()
    for path in package.glob("*/**/*.py"):
        folders = path.relative_to(package).parts[:-1]
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level > len(folders):
                imported = (node.module or node.names[0].name).split(".")[0]
                assert layers.index(imported) < layers.index(folders[0]), path


@pytest.mark.parametrize("module", [catalogue, codec])
def test_docstring_examples(module):
    failed, attempted = doctest.testmod(module)
    assert attempted and not failed


def test_the_library_page_runs_and_names_the_whole_interface(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = (ROOT / "docs/library.md").read_text(encoding="utf-8")
    (tmp_path / "page.py").write_text("\n".join(re.findall(r"(?s)```python\n(.*?)```", page)))
    runpy.run_path("page.py")
    assert [name for name in golayhw.__all__ if not re.search(rf"\b{name}\b", page)] == []
