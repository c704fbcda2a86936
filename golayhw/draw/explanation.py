"""One word's way through the eight sub-trellises, as a picture."""

from typing import Any

from ..coding.explain import Explanation, SubTrellis
from ..files.atomic import PathLike
from .canvas import canvas

_Style = dict[str, Any]

_DISCARDED: _Style = {"color": "0.88", "linewidth": 0.6, "zorder": 1}
_SURVIVOR: _Style = {"color": "#5b9bd0", "linewidth": 1.2, "zorder": 2}
_BEST: _Style = {"color": "#173f6b", "linewidth": 2.4, "zorder": 3}
_WINNER: _Style = {"color": "#e0640b", "linewidth": 4, "zorder": 3}
_CORRECTED = "#c62f3e"
_MIDDLE = 3.5  # the height of the first and the last state


def _number(value: float) -> str:
    return f"{value:.4g}".replace("-", "−")


def _draw_values(axes: Any, explanation: Explanation) -> None:
    ticks = {}
    for section, row in enumerate(zip(explanation.positions, explanation.sections)):
        for place, (position, value) in enumerate(zip(*row)):
            at = 9 * section + place
            ticks[at] = "–" if position is None else str(position)
            if value is not None:
                colour = _CORRECTED if position in explanation.corrected else "0.55"
                bar = axes.bar(at, value, color=colour)
                axes.bar_label(bar, [_number(value)], fontsize=9, padding=2)
        axes.text(
            9 * section + 3.5,
            1.03,
            f"Section {section}",
            ha="center",
            transform=axes.get_xaxis_transform(),
        )
    axes.axhline(0, color="0.3", linewidth=0.8)
    axes.set_xticks(list(ticks), list(ticks.values()))
    axes.set(xlabel="air position", ylabel="L (+ favours 0)", yticks=[], xlim=(-1, 26))
    axes.use_sticky_edges = False
    axes.margins(y=0.25)
    axes.tick_params(length=0)
    axes.set_frame_on(False)


def _draw_state(axes: Any, x: int, y: float, metric: float, style: _Style) -> None:
    box = {"boxstyle": "round,pad=0.25", "facecolor": "white", "edgecolor": style["color"]}
    axes.text(x, y, _number(metric), ha="center", va="center", fontsize=9, bbox=box, zorder=4)


def _draw_lane(axes: Any, lane: SubTrellis, best: _Style) -> None:
    first, second, third = lane.branch_metrics
    for a, metric in enumerate(first):
        if metric is None:
            continue
        axes.plot((0, 1), (_MIDDLE, a), **(_SURVIVOR if a in lane.survivors else _DISCARDED))
        _draw_state(axes, 1, a, metric, best if a == lane.a else _SURVIVOR)
        for c in range(8):
            if second[a ^ c] is not None:
                axes.plot((1, 2), (a, c), **(_SURVIVOR if lane.survivors[c] == a else _DISCARDED))
    for c, metric in enumerate(lane.path_metrics):
        if metric is None:
            continue
        _draw_state(axes, 2, c, metric, best if c == lane.c else _SURVIVOR)
        if third[c] is not None:
            axes.plot((2, 3), (c, _MIDDLE), **_DISCARDED)
    axes.plot(range(4), (_MIDDLE, lane.a, lane.c, _MIDDLE), **best)
    _draw_state(axes, 0, _MIDDLE, 0, best)
    _draw_state(axes, 3, _MIDDLE, lane.metric, best)


def _draw_legend(figure: Any) -> None:
    from matplotlib.lines import Line2D
    from matplotlib.patches import Patch

    handles = [
        Patch(color=_CORRECTED, label="corrected value"),
        Line2D([], [], label="discarded branch", color=_DISCARDED["color"]),
        Line2D([], [], label="survivor", **_SURVIVOR),
        Line2D([], [], label="a lane's best path", **_BEST),
        Line2D([], [], label="the winning path", **_WINNER),
        Line2D([], [], label="a state, with its path metric", marker="s", ms=11, ls="", mfc="w"),
    ]
    figure.legend(handles=handles, loc="outside lower center", ncols=len(handles), frameon=False)


def draw_explanation(explanation: Explanation, path: PathLike) -> None:
    """Draw a word's values, its survivors and its winning path to a PNG, SVG or PDF file."""
    with canvas(path, 14, 8.6) as figure:
        grid = figure.add_gridspec(3, 4, height_ratios=(1, 2.2, 2.2))
        _draw_values(figure.add_subplot(grid[0, :]), explanation)
        for x, lane in enumerate(explanation.lanes):
            axes, won = figure.add_subplot(grid[1 + x // 4, x % 4]), x == explanation.lane
            axes.set(xlim=(-0.3, 3.3), ylim=(7.6, -0.6), yticks=range(8))
            axes.set_xticks((1, 2), ("a", "c"), style="italic")
            axes.tick_params(length=0, labelcolor="0.4", labelleft=x % 4 == 0)
            axes.spines[:].set_color(_WINNER["color"] if won else "0.85")
            if lane is None:
                axes.set_title(f"Lane {x}: not in this code", color="0.5")
                continue
            axes.set_title(f"Lane {x}: message {lane.message:#x}", weight="bold" if won else None)
            _draw_lane(axes, lane, _WINNER if won else _BEST)
        figure.suptitle(
            f"One word of {explanation.code} on its eight sub-trellises: "
            f"lane {explanation.lane} wins with message {explanation.message:#x}",
            fontsize=15,
        )
        _draw_legend(figure)
