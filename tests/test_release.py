"""What the releases promised still holds. Additions are allowed.

release.json is what this file prints when it is run as a script on a checkout of the latest one,
34f8bb8. It has every fact of those before it.
"""

import contextlib
import dataclasses
import hashlib
import importlib
import inspect
import io
import json
import re
from functools import cache
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from amaranth.hdl import Fragment

import golayhw
from golayhw import Options, cli
from golayhw.board.protocol import code_digest
from golayhw.rtl.axi import make_core, port_widths

NAMED = (
    "pf1 pf2 pf3 pf4 pf5 pf6 pf7 pf8 turyn forney m17 ax100 ale-a ale-b p25-23 dcs dmr-20 p25-18"
)
CODES = [*NAMED.split(), "matrix of m17", "matrix of dcs", "reversed m17", "sik"]
ALIASES = ["irig106", "p25-24", "ysf", "dstar", "liquid", "imbe", "codec2", "M17"]
ARCHS, FORMATS = ("viterbi", "wagner"), ("llr", "logit", "unsigned")
CORES = [
    {"core": "encoder"},
    {"core": "encoder", "code": "dmr-20", "serial": True},
    {"core": "hard-decoder", "code": "p25-23"},
    {"core": "hard-decoder", "code": "m17", "serial": True},
    {"arch": "wagner", "cycles": 64, "code": "p25-18", "soft_bits": 3, "margin": True},
    {"cycles": 64, "code": "ale-b", "soft_bits": 8, "soft_format": "unsigned", "serial": True},
    {"arch": "wagner", "cycles": 32, "soft_format": "logit"},
    {"arch": "wagner", "cycles": 4096, "serial": True, "id_bits": 5, "reset": "low"},
    {"core": "hard-decoder", "code": "sik", "pipeline": "half", "id_bits": 1},
]
NEW_DEFAULTS = {"simulator='amaranth'"}  # every simulator gives the same results
# The least that each command needs.
COMMANDS = {
    "demo": "",
    "info": "",
    "generate": "decoder -o x",
    "simulate": "decoder",
    "synth": "decoder",
    "prove": "decoder",
    "build": "--board icebreaker -o x",
    "link": "--port x",
    "ber": "--ebn0 1",
    "encode": "x",
    "decode": "x",
}
JSON_COMMANDS = [
    "info --code m17",
    "ber --ebn0 1 --max-words 100",
    "synth encoder --target ice40-up5k",
    "prove encoder",
]


@cache
def released():
    return json.loads(Path(__file__).with_name("release.json").read_text(encoding="utf-8"))


@cache
def code_of(name):
    if " " not in name:
        return golayhw.load_code(name)
    rows = [list(map(int, row)) for row in golayhw.describe(name.split()[-1])["generator"]]
    return golayhw.load_code(np.array(rows)[:, :: -1 if "reversed" in name else 1])


def draws(count, columns):
    """Bytes that are the same with every version of every library."""
    stream = hashlib.shake_128(b"golay").digest(count * columns)
    return np.frombuffer(stream, np.uint8).reshape(count, columns).astype(np.int64)


def tie_heavy(options):
    """Words from alphabets so small that best codewords often tie, then from the whole range."""
    top = (1 << options.soft_bits - 1) - 1
    alphabets = [(-1, 1), (-1, 0, 1), (-1, 0, 0, 0, 0, 1), (-top, top), (-top - 1, 0, top)]
    alphabets += [range(-top - 1, top + 1)]
    picks = draws(64 * len(alphabets), options.code.n).reshape(len(alphabets), 64, -1)
    words = [np.take(alphabet, pick, mode="wrap") for alphabet, pick in zip(alphabets, picks)]
    words = np.concatenate([*words, np.zeros((1, options.code.n), np.int64)])
    return (words + top) % (2 * top + 2) if options.soft_format == "unsigned" else words


def digest(*arrays):
    numbers = [np.asarray(each, float).tolist() for each in arrays if each is not None]
    return hashlib.sha256(repr(numbers).encode()).hexdigest()[:8]


def decoded(result):
    return digest(result.message, result.errors, result.uncorrectable, result.margin)


def soft(code, *, scale=1, **options):
    options = Options(code=code, **options)
    return decoded(golayhw.decode(tie_heavy(options) * scale, options))


def outputs(name):
    code = code_of(name)
    words = draws(2000, 3) @ [1 << 16, 1 << 8, 1] >> 24 - code.n
    facts = {
        "encode": digest(golayhw.encode(np.arange(1 << code.k), code)),
        "hard": decoded(golayhw.hard_decode(words, code)),
        "board digest": code_digest(code),
    }
    for arch in ARCHS:
        folds = [soft(code, arch=arch, cycles=1 << i, margin=True) for i in range(7)]
        facts[f"{arch} with no margin"] = soft(code, arch=arch)
        facts[f"{arch} by fold"] = " ".join(folds)
        facts[f"{arch} on floats"] = soft(code, arch=arch, cycles=8, scale=0.25)
    facts["smallest"] = soft(code, arch="wagner", cycles=4096, margin=True)
    for soft_format, arch in product(FORMATS, ARCHS):
        chosen = {"soft_format": soft_format, "arch": arch, "cycles": 4, "margin": True}
        widths = [soft(code, soft_bits=bits, **chosen) for bits in (2, 3, 5, 8)]
        facts[f"{arch} {soft_format} by width"] = " ".join(widths)
    return facts


def module_names():
    folder = golayhw.generate.__module__.rpartition(".")[0]
    default_name = importlib.import_module(f"{folder}.verilog").default_name
    choices = [{"code": name} for name in CODES + ALIASES] + CORES
    return [default_name(Options(**c | {"code": code_of(c.get("code", "pf1"))})) for c in choices]


def ports(options):
    inputs, results = port_widths(options)
    core = make_core(options)
    Fragment.get(core, None)  # or Amaranth warns that it was never used
    fields = [
        f"{side}.{name} {field.width}"
        for side in "io"
        for name, field in getattr(core, side).payload.shape()
    ]
    named = [f"in {name} {width}" for name, width in inputs.items()]
    named += [f"out {name} {width}" for name, width in results.items()]
    return ", ".join(sorted(named + fields))


def parameters(function):
    """Like `name`, `name=default` or, if it can only be a keyword, `*name=default`."""
    return [
        ("*" if each.kind >= each.VAR_POSITIONAL else "")
        + each.name
        + ("" if each.default is each.empty else f"={each.default!r}")
        for each in inspect.signature(function).parameters.values()
    ]


def interface(name):
    """The arguments of a public name, and of a class its public members, with theirs."""
    thing = getattr(golayhw, name)
    if not inspect.isclass(thing):
        return {"()": parameters(thing)}
    if issubclass(thing, Exception):
        return {base.__name__: [] for base in thing.__mro__}
    facts = {"()": parameters(thing)}
    if dataclasses.is_dataclass(thing):
        facts |= {field.name: [] for field in dataclasses.fields(thing)}
    if not hasattr(thing, "elaborate"):  # a core's other members are its inner workings
        for member, value in inspect.getmembers(thing):
            if not member.startswith("_"):
                facts[member] = parameters(value) if inspect.isfunction(value) else []
    return facts


def printed(arguments):
    with (
        contextlib.redirect_stdout(io.StringIO()) as text,
        contextlib.redirect_stderr(io.StringIO()) as errors,
        contextlib.suppress(SystemExit),
    ):
        cli.main(arguments.split())
    return text.getvalue() or errors.getvalue()


def flags(command):
    """Each flag of a command, with every choice that it has, or else a value, if it takes one."""
    uses = []
    usage = printed(f"{command} --help").split("\n\n")[0]
    for flag, value in re.findall(r"(?<![\w-])(--?[a-z][\w-]*)(\s+[A-Z{])?", usage):
        refusal = printed(f"{command} {flag} 99 --help") if value else ""
        listed = re.search(r"choose from (.*?)\)", refusal)
        values = re.findall(r"[\w-]+", listed[1]) if listed else ["1" if value else ""]
        uses += [f"{flag} {each}".strip() for each in values if flag != "-h"]
    return [*uses, "--output 1"] if "-o 1" in uses else uses


def keys(value, path=""):
    if isinstance(value, list):
        return {key for each in value for key in keys(each, f"{path}[]")} or {f"{path}[]"}
    if not isinstance(value, dict) or path == ".cells":  # whose keys are the netlist's cell types
        return {path}
    return {key for name, each in value.items() for key in keys(each, f"{path}.{name}")}


def json_keys(command):
    return keys(json.loads(printed(f"{command} --json")))


@pytest.mark.parametrize("name", CODES)
def test_outputs_are_the_same_bit_for_bit(name):
    assert outputs(name) == released()["outputs"][name]


def test_module_names():
    assert module_names() == released()["module names"]


def test_ports():
    assert [ports(Options(**core)) for core in CORES] == released()["ports"]


def test_public_names_take_their_arguments():
    for name, members in released()["interface"].items():
        assert name in golayhw.__all__
        today = interface(name)
        for member, then in members.items():
            assert member in today, f"{name}.{member}"
            positional = [each for each in then if not each.startswith("*")]
            # An argument may gain a default, and a keyword may become positional too.
            for old, new in zip(positional, today[member][: len(positional)], strict=True):
                assert old in (new, new.split("=")[0]), f"{name}.{member}"
            now = {each.lstrip("*") for each in today[member]}
            now |= {each.split("=")[0] for each in now}
            assert {each.lstrip("*") for each in then} - NEW_DEFAULTS <= now, f"{name}.{member}"
            added = [each for each in today[member] if "=" not in each and each not in then]
            assert not [each for each in added if not each.startswith("*")], f"{name}.{member}"


@pytest.mark.parametrize("command", COMMANDS)
def test_flags_and_choices_are_accepted(command):
    parser = cli._parser()
    for use in released()["flags"][command].split(", "):
        assert "run" in parser.parse_args(f"{command} {COMMANDS[command]} {use}".split())


@pytest.mark.parametrize("command", JSON_COMMANDS)
def test_json_keys(command):
    assert set(released()["json keys"][command].split()) <= json_keys(command)


if __name__ == "__main__":
    record = {
        "interface": {name: interface(name) for name in golayhw.__all__},
        "flags": {command: ", ".join(flags(command)) for command in COMMANDS},
        "json keys": {command: " ".join(sorted(json_keys(command))) for command in JSON_COMMANDS},
        "module names": module_names(),
        "ports": [ports(Options(**core)) for core in CORES],
        "outputs": {name: outputs(name) for name in CODES},
    }
    # A list of arguments stays on one line.
    text = json.dumps(record, indent=1)
    print(re.sub(r"(?s)\[\n {4}(.*?)\n {3}\]", lambda m: f"[{' '.join(m[1].split())}]", text))
