import pytest

from tests.cli.test_stopping import started

# Runs the command, and presses Ctrl-C just as it imports a module.
START = """
import os, runpy, signal, sys
module = sys.argv.pop(1)
def press(event, arguments):
    if event == "import" and arguments[0] == module:
        os.kill(os.getpid(), signal.SIGINT)
sys.addaudithook(press)
runpy.run_module("golayhw", run_name="__main__")
"""


@pytest.mark.parametrize("module", ["logging", "numpy"])
def test_ctrl_c_among_the_imports_is_one_line(module):
    with started(["-c", START, module, "info"]) as process:
        assert process.communicate(timeout=60) == ("", "golayhw: interrupted\n")
    assert process.returncode == 130
