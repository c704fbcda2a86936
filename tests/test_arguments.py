"""Every public call takes a code where it takes options, and options where it takes a code."""

import inspect
from collections.abc import Iterator

import numpy as np
import pytest

import golayhw
from golayhw import InputError, Options
from sim.channels import record

SOFT = np.resize([3, -2, 1, -5, 4], (2, 24))
CALLS = {
    name: call
    for name in golayhw.__all__
    if inspect.isfunction(call := getattr(golayhw, name))
    and {"code", "options"} & set(inspect.getfullargspec(call).args)
}
# These build a whole decoder, so they are stopped once they have read their options.
SLOW = {"generate", "prove", "simulate", "synthesize", "write_bundle"}


class ReachedError(Exception):
    pass


@pytest.fixture
def call(tmp_path, rng):
    link = record(golayhw.load_code("m17"), "Gaussian", 4, 300, rng)[1]
    np.savetxt(tmp_path / "soft.txt", SOFT)
    (tmp_path / "messages.txt").write_text("a5c\n")
    paths = {"encode_file": "messages.txt", "decode_file": "soft.txt", "read_words": "soft.txt"}

    def run(name, code):
        arguments = {
            "code": code,
            "options": code,
            "values": SOFT,
            "word": SOFT[0],
            "messages": 0xA5C,
            "words": 0xA5CAB3,
            "ebn0_db": [1],
            "max_words": 100,
            "rates": "plot" in name and golayhw.error_rates(Options(), [1], max_words=100),
            "analysis": name == "plot_analysis" and golayhw.analyze(link, "m17"),
            "path": tmp_path / paths.get(name, "out.svg"),
        }
        wanted = inspect.signature(CALLS[name]).parameters
        result = CALLS[name](**{key: arguments[key] for key in arguments if key in wanted})
        return repr(list(result) if isinstance(result, Iterator) else result)

    return run


@pytest.mark.parametrize("name", sorted(set(CALLS) - SLOW))
def test_a_code_and_options_stand_for_each_other(name, call):
    assert call(name, "m17") == call(name, Options(code="m17"))


@pytest.mark.parametrize("name", sorted(SLOW))
def test_a_code_stands_for_its_default_decoder(name, call, monkeypatch):
    def stop(options, attribute):
        if attribute.startswith("__"):
            return object.__getattribute__(options, attribute)
        assert vars(options) == default
        raise ReachedError

    default = vars(Options(code="m17"))
    monkeypatch.setattr(Options, "__getattribute__", stop)
    with pytest.raises(ReachedError):
        call(name, "m17")


@pytest.mark.parametrize("name", CALLS)
@pytest.mark.parametrize("code", ["m18", 17, {"code": "m17"}, Options], ids=repr)
def test_anything_else_is_an_input_error(name, code, call):
    with pytest.raises(InputError):
        call(name, code)
