"""However a command is stopped, it says so in a line and leaves no process or folder behind."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import pytest

BER = ["-m", "golayhw", "ber", "--jobs", "2", "--json"]
# A compiler that leaves its process id as a file name, and never finishes.
STUCK = "sh -c 'echo yes > {}/$$; exec sleep 600'"


@contextmanager
def started(arguments, **variables):
    """In a process group of its own, as from a shell."""

    def with_usual_signals():
        for number in (signal.SIGINT, signal.SIGHUP):
            signal.signal(number, signal.SIG_DFL)

    with subprocess.Popen(
        [sys.executable, *arguments],
        env=os.environ | variables,
        start_new_session=True,
        preexec_fn=with_usual_signals,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    ) as process:
        try:
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


@pytest.mark.parametrize(
    ("number", "word"), [(signal.SIGINT, "interrupted"), (signal.SIGTERM, "terminated")]
)
def test_the_finished_points_are_kept(number, word):
    with started([*BER, "--ebn0", "0:20:20", "--max-words", "1e9"]) as process:
        assert process.stderr.readline().startswith("0 dB")
        process.send_signal(number)
        os.killpg(process.pid, number)  # both, as `timeout` does
        out, err = process.communicate(timeout=60)
    assert [point["ebn0_db"] for point in json.loads(out)["points"]] == [0]
    assert (process.returncode, err) == (128 + number, f"golayhw: {word}\n")


@pytest.mark.parametrize(
    ("number", "status", "said"),
    [
        (signal.SIGTERM, 143, "golayhw: terminated\n"),
        (signal.SIGHUP, 129, "golayhw: terminated\n"),
        (signal.SIGKILL, -9, ""),
    ],
)
def test_busy_workers_end_with_their_parent(number, status, said, tmp_path):
    (temporary := tmp_path / "tmp").mkdir()
    (running := tmp_path / "running").mkdir()
    arguments = [*BER, "--ebn0", "3", "--simulator", "c"]
    with started(arguments, CC=STUCK.format(running), TMPDIR=str(temporary)) as process:
        while len([path for path in running.iterdir() if path.read_text()]) < 2:
            assert process.poll() is None
            time.sleep(0.02)
        assert list(temporary.iterdir())
        process.send_signal(number)
        # The workers share its pipes, so this waits for them too.
        assert (process.communicate(timeout=60)[1], process.returncode) == (said, status)
        for compiler in running.iterdir():
            with pytest.raises(ProcessLookupError):
                os.kill(int(compiler.name), 0)
    assert not list(temporary.iterdir())


def test_a_worker_that_dies_is_one_line(tmp_path):
    arguments = [*BER, "--ebn0", "3", "--simulator", "c"]
    with started(arguments, CC="sh -c 'kill -9 $PPID'", TMPDIR=str(tmp_path)) as process:
        (line,) = process.communicate(timeout=60)[1].splitlines()
    assert process.returncode == 1 and "a worker process was killed" in line
