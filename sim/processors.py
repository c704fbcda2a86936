"""C headers on simulated processors: a program that prints their results, and its tools."""

import re
import shlex
import subprocess
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from golayhw import Options, tools
from golayhw.code.gf2 import Ints
from golayhw.files.atomic import write_file
from golayhw.verify import c


@dataclass(frozen=True)
class Processor:
    compiler: str
    simulator: str = ""
    linking: str = ""
    image: str = "main.elf"


_BARE = "-static -nostdlib -Wl,-e,main"
CORTEX_M4 = Processor(
    "arm-none-eabi-gcc -std=c99 -mcpu=cortex-m4 -mthumb -Os -ffreestanding", "qemu-arm", _BARE
)
AVR = Processor("avr-gcc -std=c99 -mmcu=atmega328p -Os", "simavr -m atmega328p -f 16000000")
HEXAGON = Processor(
    "clang -std=c99 --target=hexagon-unknown-linux-musl -mcpu=hexagonv66 -O2 -ffreestanding",
    "qemu-hexagon",
    f"-fuse-ld=lld {_BARE}",
)


def sdcc(flags: str, simulator: str, memory: str) -> Processor:
    """`memory` is where the simulator takes the program's commands."""
    # By default the STM8's simulator stops a program whose stack passes 768 bytes.
    limit = "-e 'expr sp_limit=0x100'" if simulator == "sstm8" else ""
    running = f"{simulator} -q -I if={memory}[0x7fff] {limit} -e run -e quit"
    return Processor(f"sdcc --std-c99 --Werror {flags}", running, image="main.ihx")


_FIELDS = {"message": 0, "errors": 16, "uncorrectable": 23, "margin": 24}
_CASE = """
static void case{number}(void)
{{
    static const {kind} words[] STORED = {{{words}}};
    for (unsigned i = 0; i < {count}; i++) {{
        {kind} given[{step}];
        for (unsigned j = 0; j < {step}; j++)
            FETCH(given[j], words[i * {step} + j]);
        {call}
    }}
}}
"""


def packed(options: Options, words: Ints) -> list[int]:
    """The model's results, as the program prints them."""
    if options.core == "decoder":
        words = words.clip(options.soft_range[0], options.soft_range[-1])
    results = c.expected_results(options, words)
    if options.core == "encoder":
        return results["codeword"].tolist()
    return [sum(int(each[field]) << at for field, at in _FIELDS.items()) for each in results]


def program(headers: str, cases: Mapping[str, tuple[Options, Ints]]) -> str:
    """Calls each named function with its words, and prints each result after an `=`."""
    source = Path(__file__).with_name("console.h").read_text(encoding="utf-8") + headers
    for number, (name, (options, words)) in enumerate(cases.items()):
        argument = "given" if options.core == "decoder" else "*given"
        if options.core == "encoder":
            call = f"uint32_t r; TIMED(r = {name}({argument})); show('=', r);"
        else:
            fields = " | ".join(f"(uint32_t)r.{field} << {at}" for field, at in _FIELDS.items())
            call = f"{name}_result r; TIMED(DECODE({name}, {argument}, r)); show('=', {fields});"
        source += _CASE.format(
            number=number,
            kind=c.c_type(options),
            words=",\n".join(map(str, words.ravel())),
            count=len(words),
            step=words[0].size,
            call=call,
        )
    calls = "".join(f"case{number}(); " for number in range(len(cases)))
    return f"{source}int main(void) {{ {calls}STOP(); return 0; }}\n"


def run(processor: Processor, source: str, folder: Path, objects: Sequence[str] = ()) -> str:
    """Build a program, and return all that it and its simulator print."""
    write_file(folder / "main.c", source)
    compiler = f"{processor.compiler} {processor.linking}".split()
    tools.run(compiler[0], [*compiler, "main.c", *objects, "-o", processor.image], folder)
    command = [*shlex.split(processor.simulator), f"./{processor.image}"]
    ran = subprocess.run(
        command, cwd=folder, input="", capture_output=True, text=True, check=True, timeout=300
    )
    return ran.stdout + ran.stderr


def shown(mark: str, output: str) -> list[int]:
    return [int(each, 16) for each in re.findall(mark + r"([0-9a-f]{8})", output)]
