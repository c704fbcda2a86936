"""Several headers in one program, under other compilers, languages and processors."""

import os
import re
import subprocess

import numpy as np
import pytest

from golayhw import Options, generate
from golayhw.model.soft import port_values
from golayhw.model.stimulus import mixed_words
from golayhw.verify import c

# They keep their default names, some of which are the starts of others.
CORES = [
    Options("encoder", code="ale-b"),
    Options("hard-decoder", code="ale-b"),
    Options("hard-decoder", code="sik"),
    Options("hard-decoder", code="p25-18"),
    Options(code="m17"),
    Options(code="m17", margin=True),
    Options(code="ale-b", arch="wagner", soft_bits=8, soft_format="unsigned", margin=True),
    Options(code="sik", arch="wagner", cycles=64, soft_bits=2, soft_format="logit"),
    Options(code="p25-18", arch="wagner", soft_bits=7),  # the largest metrics that take 16 bits
    Options(code="p25-18", soft_bits=8, margin=True),
]
STRICT = "-Wall -Wextra -pedantic -Wconversion -Wshadow -Werror"
SANITIZED = "-fsanitize=address,undefined -fno-sanitize-recover=all"

PRELUDE = r"""
#ifdef __AVR__
#include <avr/io.h>
#include <avr/pgmspace.h>
#define STORED PROGMEM
#define FETCH memcpy_P
#define PUT(letter) (UCSR0B = 1 << TXEN0, UDR0 = (uint8_t)(letter))
#define STOP __asm__("cli\n sleep")
typedef char int_has_16_bits[sizeof(int) == 2 ? 1 : -1];
#else
#include <stdio.h>
#include <string.h>
#define STORED
#define FETCH memcpy
#define PUT putchar
#define STOP
#endif

static void show(uint32_t value)
{
    PUT('=');
    for (int shift = 28; shift >= 0; shift -= 4)
        PUT("0123456789abcdef"[value >> shift & 15]);
    PUT('\n');
}
"""
CASE = """
static void case{number}(void)
{{
    static const {kind}_t words[] STORED = {{{words}}};
    for (unsigned i = 0; i < {count}; i++) {{
        {kind}_t word[{step}];
        FETCH(word, words + i * {step}, sizeof word);
        {call}
    }}
}}
"""
FIELDS = {"message": 0, "errors": 16, "uncorrectable": 23, "margin": 24}


def hostile_words(options, rng):
    words = mixed_words(options, 200, rng)
    if options.core == "decoder":  # clean codewords have the largest metrics
        signs = 1 - 2 * options.code.bits.T[rng.choice(1 << options.code.k, 8)]
        words[:8] = port_values(signs * options.max_soft, options)
    return words


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    """The folder of main.c, and what it must print."""
    folder, rng = tmp_path_factory.mktemp("c"), np.random.default_rng(5)
    includes, cases, due = "", "", []
    for number, options in enumerate(CORES):
        header, words = generate(options, language="c"), hostile_words(options, rng)
        name = re.search(r"-o (\w+)\.h", header)[1]
        (folder / f"{name}.h").write_text(header, encoding="utf-8")
        includes += f'#include "{name}.h"\n' * 2
        results = c.expected_results(options, words)
        if options.core == "encoder":
            call = f"show({name}(*word));"
            due += results["codeword"].tolist()
        else:
            packed = " | ".join(f"(uint32_t)r.{field} << {at}" for field, at in FIELDS.items())
            call = f"{name}_result r = {name}({'*' * (words.ndim == 1)}word); show({packed});"
            due += sum(results[field].astype(int) << at for field, at in FIELDS.items()).tolist()
        cases += CASE.format(
            number=number,
            kind=c.word_type(options),
            words=",\n".join(map(str, words.ravel())),
            count=len(words),
            step=words[0].size,
            call=call,
        )
    calls = "".join(f"case{number}(); " for number in range(len(CORES)))
    main = f"int main(void) {{ {calls}STOP; return 0; }}\n"
    (folder / "main.c").write_text(includes + PRELUDE + cases + main, encoding="utf-8")
    return folder, due


@pytest.mark.parametrize(
    ("compiler", "runner"),
    [
        ("gcc -std=c99 -O2", ""),
        ("g++ -x c++ -std=c++11 -O3", ""),
        ("clang -std=c99 -O2", ""),
        (f"gcc -std=c99 {SANITIZED}", ""),
        # Clang can also catch a conversion that changes a value, which C allows.
        (f"clang++ -x c++ -std=c++20 {SANITIZED} -fsanitize=implicit-conversion", ""),
        ("arm-linux-gnueabihf-gcc -std=c99 -Os -static", "qemu-arm"),
        ("powerpc-linux-gnu-gcc -std=c99 -O1 -static", "qemu-ppc"),
        ("avr-gcc -std=c99 -Os -mmcu=atmega1284p", "simavr -m atmega1284p -f 16000000"),
    ],
)
def test_it_compiles_with_no_warning_and_equals_the_model(
    compiler, runner, program, tmp_path, need
):
    for command in filter(None, (compiler, runner)):
        need(command.split()[0])
    folder, due = program
    # Before version 10, gcc calls every sum of two shorts a narrowing.
    flags = STRICT.replace("-Wconversion", "") if "avr" in compiler else STRICT
    subprocess.run(
        [*f"{compiler} {flags}".split(), folder / "main.c", "-o", tmp_path / "main"], check=True
    )
    ran = subprocess.run(
        [*runner.split(), tmp_path / "main"],
        capture_output=True,
        text=True,
        check=True,
        timeout=300,
        env={**os.environ, "ASAN_OPTIONS": "detect_leaks=0"},  # it fails where ptrace is barred
    )
    assert [int(each, 16) for each in re.findall(r"=(\w{8})", ran.stdout + ran.stderr)] == due


@pytest.mark.parametrize("options", CORES, ids=lambda options: " ".join(options.arguments()))
def test_it_needs_only_stdint_and_has_no_state_or_extensions(options):
    code = re.sub(r"//.*|(?s:/\*.*?\*/)", "", generate(options, name="rx", language="c"))
    assert re.findall(r"#.*", code) == [
        "#ifndef rx_included_",
        "#define rx_included_",
        "#include <stdint.h>",
        "#endif",
    ]
    assert not re.search(r"float|double|alloc|__|asm|\bstatic (?!inline|const)", code)
