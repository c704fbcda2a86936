"""Several headers in one program, under other compilers, languages and processors."""

import re
import subprocess
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from golayhw import Options, generate
from golayhw.export.c.keywords import EMBEDDED
from golayhw.model.soft import port_values
from golayhw.stimulus.words import mixed_words
from sim.processors import HEXAGON, Processor, packed, program, run, sdcc, shown

# They keep their default names, some of which are the starts of others.
CORES = [
    Options("encoder", code="ale-b"),
    Options("hard-decoder", code="sik"),
    Options("hard-decoder", code="p25-18"),
    Options(code="ale-b", soft_format="unsigned", margin=True),
    Options(code="ale-b", arch="wagner", soft_bits=8, soft_format="unsigned", margin=True),
    Options(code="sik", arch="wagner", cycles=64, soft_bits=2, soft_format="logit"),
    Options(
        code="m17", arch="wagner", soft_bits=5, margin=True
    ),  # the largest sums that take 8 bits
    Options(code="p25-18", arch="wagner", soft_bits=8, margin=True),
    Options(code="p25-18", soft_bits=7),  # the largest metrics that take 16 bits
    Options(code="p25-18", soft_bits=8, margin=True),
]
STRICT = "-Wall -Wextra -pedantic -Wconversion -Wshadow -Werror"
SANITIZED = "-fsanitize=address,undefined -fno-sanitize-recover=all"
# Before version 10, gcc calls every sum of two shorts a narrowing.
OLD_GCC = STRICT.replace(" -Wconversion", "")
BIG_AVR = Processor("avr-gcc -mmcu=atmega1284p -Os", "simavr -m atmega1284p -f 16000000")
# What <stdint.h> has where char is as wide as short.
WIDE_CHAR = """
#pragma GCC poison int8_t uint8_t
#define int_least8_t int16_t
#define uint_least8_t uint16_t
#define uint_fast8_t uint16_t
"""


@cache
def header(options):
    return generate(options, language="c")


def with_flags(processor, flags):
    return replace(processor, compiler=f"{processor.compiler} {flags}")


def hostile_words(options, count, rng):
    words = mixed_words(options, count, rng)
    if options.core == "decoder":  # clean codewords have the largest metrics
        signs = 1 - 2 * options.code.bits.T[rng.choice(1 << options.code.k, 4)]
        words[:4] = port_values(signs * options.max_soft, options)
    return words


@pytest.fixture
def check(tmp_path, need, monkeypatch):
    """Run each core on its words, all in one program that includes every header twice."""
    monkeypatch.setenv("ASAN_OPTIONS", "detect_leaks=0")  # it fails where ptrace is barred

    def compare(processor, words, prelude=""):
        for command in filter(None, (processor.compiler, processor.simulator)):
            need(command.split()[0])
        cases = {re.search(r"-o (\w+)\.h", header(o))[1]: (o, words[o]) for o in words}
        source = program(prelude + "".join(map(header, words)) * 2, cases)
        due = [result for case in cases.values() for result in packed(*case)]
        assert shown("=", run(processor, source, tmp_path)) == due

    return compare


PROCESSORS = {
    "gcc": Processor(f"gcc -std=c99 -O2 {STRICT}"),
    "g++, sanitized": Processor(f"g++ -x c++ -std=c++11 {STRICT} {SANITIZED}"),
    # Clang can also catch a conversion that changes a value, which C allows.
    "clang++, sanitized": Processor(
        f"clang++ -x c++ -std=c++20 {STRICT} {SANITIZED} -fsanitize=implicit-conversion"
    ),
    "Hexagon": with_flags(HEXAGON, f"-O1 {STRICT}"),
    "PowerPC": Processor(f"powerpc-linux-gnu-gcc -std=c99 -static {STRICT}", "qemu-ppc"),
    "AVR, C++": with_flags(BIG_AVR, f"-x c++ -std=gnu++11 {OLD_GCC}"),
}


@pytest.mark.parametrize("name", PROCESSORS)
def test_it_compiles_with_no_warning_and_equals_the_model(name, check, rng):
    check(PROCESSORS[name], {options: hostile_words(options, 100, rng) for options in CORES})


def test_a_dsp_whose_char_and_int_have_16_bits_gets_the_same_and_clips_them_all(check, rng):
    words = {options: hostile_words(options, 40, rng) for options in CORES}
    for options in (each for each in CORES if each.core == "decoder"):
        wide = np.array([0, 1, 255, 256, 32511, 32512, 32767, 32768, 33024, 65280, 65535])
        words[options][-10:] = rng.choice(wide, (10, options.code.n))
        words[options][-10:] -= 32768 * (options.soft_format != "unsigned")
    check(with_flags(BIG_AVR, f"-std=c99 {OLD_GCC}"), words, WIDE_CHAR)


@pytest.mark.parametrize(
    ("flags", "simulator", "memory"),
    [
        ("-mmcs51 --model-large", "s51", "xram"),
        ("-mz80", "sz80", "rom"),
        ("-mstm8", "sstm8", "rom"),
    ],
)
def test_sdcc_takes_the_cores_that_fit(flags, simulator, memory, check, rng):
    cores = [CORES[0], CORES[1], Options(code="sik", arch="wagner", margin=True)]
    if flags == "-mstm8":
        cores.append(Options(code="m17"))
    check(sdcc(flags, simulator, memory), {each: hostile_words(each, 24, rng) for each in cores})


@pytest.mark.parametrize(("chip", "section"), [("atmega328p", "progmem"), ("atmega103", "rodata")])
def test_an_avr_with_lpmx_keeps_the_tables_in_flash_in_cpp_too(chip, section, need):
    need("avr-gcc")
    compiler = ["avr-gcc", "-x", "c++", f"-mmcu={chip}", "-fkeep-inline-functions"]
    source = "".join(map(header, CORES))
    made = subprocess.run(
        [*compiler, "-O0", "-S", "-", "-o", "-"],
        input=source,
        capture_output=True,
        text=True,
        check=True,
    )
    assert set(re.findall(r"\.section\s+\.(\w+)", made.stdout)) == {section}


@pytest.mark.parametrize("compiler", ["gcc -x c -std=c99", "clang++ -x c++"])
def test_a_program_that_names_the_exact_types_still_compiles(compiler, tmp_path, need):
    need(compiler.split()[0])
    cores = {
        "fast": Options(),
        "little": Options(arch="wagner", soft_format="unsigned"),
        "hard": Options("hard-decoder"),
        "unused": Options(arch="wagner", margin=True),
    }
    source = "".join(generate(each, name=name, language="c") for name, each in cores.items())
    (tmp_path / "all.h").write_text(source, encoding="utf-8")
    caller = """
        #include "all.h"
        fast_result (*one)(const int8_t *) = fast;
        little_result (*two)(const uint8_t *) = little;
        hard_result (*three)(uint32_t) = hard;
        hard_result r = {1, 2, 3, 4};
        uint16_t *message = &r.message;
        uint8_t *fields[] = {&r.errors, &r.uncorrectable, &r.margin};
    """
    command = [*f"{compiler} {STRICT} -c - -o all.o".split()]
    subprocess.run(command, input=caller, text=True, cwd=tmp_path, check=True)


@pytest.mark.parametrize("options", CORES, ids=lambda options: " ".join(options.arguments()))
def test_it_is_plain_c_with_no_state_and_no_word_that_a_compiler_may_have_taken(options):
    code = re.sub(r"//.*|(?s:/\*.*?\*/)", "", header(options))
    assert re.findall(r"#include.*", code) == ["#include <stdint.h>"]
    assert set(re.findall(r"\w+", code)).isdisjoint(frozenset().union(*EMBEDDED.values()))
    portable = re.sub(r"(?s)#if defined\(__AVR.*?#else|__SDCC", "", code)
    assert not re.search(r"float|double|alloc|__|asm|int8_t|\bstatic (?!\w*inline|const)", portable)
