"""The flash and the stack that the C headers take on a Cortex-M4, as docs/c.md shows them."""

from golayhw import Options, generate, tools
from golayhw.files.atomic import write_file
from golayhw.verify.c import word_type

COMPILER = ("arm-none-eabi-gcc", "-mcpu=cortex-m4", "-mthumb", "-Os")
CORES = {
    "decoder": Options(),
    "decoder --code m17 --soft-bits 8 --soft-format unsigned --margin": Options(
        code="m17", soft_bits=8, soft_format="unsigned", margin=True
    ),
    "decoder --code m17 --arch wagner --margin": Options(code="m17", arch="wagner", margin=True),
    "decoder --code p25-18 --soft-bits 8 --margin": Options(
        code="p25-18", soft_bits=8, margin=True
    ),
    "hard-decoder --code m17": Options("hard-decoder", code="m17"),
    "encoder --code m17": Options("encoder", code="m17"),
}


def footprint(options: Options) -> tuple[int, int]:
    """Bytes of code and tables, and of stack. It links no library, so nothing goes uncounted."""
    result = "uint32_t" if options.core == "encoder" else "core_result"
    word = f"const {word_type(options)}_t {'*' * (options.core == 'decoder')}word"
    source = generate(options, name="core", language="c")
    with tools.scratch() as directory:
        write_file(
            directory / "core.c", f"{source}{result} call({word}) {{ return core(word); }}\n"
        )
        for command in (
            [*COMPILER, "-fstack-usage", "-c", "core.c"],
            [*COMPILER, "-nostdlib", "-Wl,-e,call", "core.o", "-o", "core.elf"],
        ):
            tools.run(COMPILER[0], command, directory)
        sizes = tools.run("size", ["arm-none-eabi-size", "core.elf"], directory)
        frames = (directory / "core.su").read_text(encoding="utf-8").splitlines()
    flash, data, zeroed = map(int, sizes.splitlines()[1].split()[:3])
    if data or zeroed or not all(frame.endswith("\tstatic") for frame in frames):
        raise SystemExit("the header has static variables, or a frame of no fixed size")
    return flash, sum(int(frame.split("\t")[1]) for frame in frames)


def main() -> None:
    print("| Core and options | Code and tables | Stack |\n|---|--:|--:|")
    for label, options in CORES.items():
        print("| `{}` | {:,} | {:,} |".format(label, *footprint(options)))


if __name__ == "__main__":
    main()
