"""The trellis as a picture."""

from ..code.catalogue import CodeLike, load_code
from ..code.trellis import SECTIONS
from ..files.atomic import PathLike
from .canvas import canvas


def draw_trellis(code: CodeLike, path: PathLike) -> None:
    """Draw a code's trellis to a PNG, SVG or PDF file, with a colour for each sub-trellis."""
    layout = load_code(code)

    def height(boundary: int, state: int) -> float:
        # A gap between the lanes; the two ends are single states, in the middle.
        return 38.5 if boundary in (0, SECTIONS) else state + state // 8 * 2

    with canvas(path, 8, 8) as figure:
        axes = figure.subplots()
        for section in range(SECTIONS):
            for start, end, _ in layout.trellis.edges(section):
                ends = height(section, start), height(section + 1, end)
                colour = f"C{max(start, end) // 8}"
                axes.plot((section, section + 1), ends, ".-", c=colour, lw=0.5, ms=4)
        lanes = layout.trellis.branches[:, 0]
        axes.set_yticks([10 * x + 3.5 for x in range(8)], [f"x = {byte:08b}" for byte in lanes])
        axes.set_xticks([0.5, 1.5, 2.5], ["a + x", "a + c + x", "c + x"])
        axes.set_title(f"{layout.name}: 8 sub-trellises × 64 paths × 8 signs = 4096 codewords")
        axes.invert_yaxis()
        axes.tick_params(length=0)
        axes.set_frame_on(False)
