"""Measures the cores, and rewrites the tables and the plot of docs/benchmarks.md."""

import argparse
import re
from concurrent.futures import ProcessPoolExecutor
from importlib.metadata import version
from pathlib import Path
from typing import Any

from golayhw import Options
from golayhw.draw.canvas import canvas
from golayhw.files.atomic import write_file

from .measure import ROOT, TOOLS, Figures, measure


def _soft(name: str) -> Options:
    arch, cycles, *pipeline = name.split()
    serial, depth = pipeline == ["serial"], "".join(pipeline).replace("serial", "") or "full"
    return Options(code="m17", arch=arch, cycles=int(cycles), serial=serial, pipeline=depth)


# Where the LUTs set the size, a lighter pipeline only lowers the rate, so not every one is tried.
TRIED = {
    "viterbi": ["1", "8", "32 half", "64 half"],
    "wagner": [
        *(f"{1 << fold}" for fold in range(5)),
        *(f"{1 << fold} half" for fold in range(7)),
        "8 quarter",
        "64 quarter",
    ],
}
SMALLEST = "wagner 4096 serial"
NAMES = [*(f"{arch} {each}" for arch, tried in TRIED.items() for each in tried), SMALLEST]
SOFT = {name: _soft(name) for name in NAMES}
OTHERS = {
    "hard-decoder": Options("hard-decoder", code="m17"),
    "hard-decoder half": Options("hard-decoder", code="m17", pipeline="half"),
    "encoder": Options("encoder", code="m17"),
}
# Shown even if another beats them: the default, and those that the page's text speaks of.
ALWAYS = ["viterbi 1", "viterbi 8", "wagner 8 quarter", "wagner 16 half"]
SMALL = ["wagner 16 half", "wagner 64 quarter", SMALLEST, "hard-decoder half", "encoder"]
ON_ICE40 = ["wagner 16", *SMALL]
UNPLACED = ("xc7", "gowin", "gates", "osu018")
# Measured separately, by the same method: (cells, Mbit/s). The page's text has the details.
OUTSIDE = {"dshekhalev/FEC Chase (not ML, 4 block RAMs)": (1410, 77)}

Results = dict[tuple[str, str], Figures]


def unbeaten(figures: dict[str, Figures]) -> list[str]:
    """Those that no other beats on both cells and rate, largest first."""
    points = {name: (each["logic_cells"], -each["mbit_per_s"]) for name, each in figures.items()}
    front = [
        name
        for name, (cells, slowness) in points.items()
        if not any(c <= cells and s <= slowness for c, s in set(points.values()) - {points[name]})
    ]
    return sorted(front, key=points.__getitem__, reverse=True)


def _markdown(titles: list[str], rows: list[list[Any]]) -> str:
    cells = [[each if isinstance(each, str) else f"{each:,.0f}" for each in row] for row in rows]
    lines = [titles, ["---"] + ["--:"] * (len(titles) - 1), *cells]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _placed(results: Results, target: str, names: list[str]) -> str:
    rows = []
    for name in names:
        each = results[target, name]
        cells, rate = each["logic_cells"], each["mbit_per_s"]
        luts = each["luts"] if target.startswith("ecp5") else each["cells"]["SB_LUT4"]
        clock = f"{each['mhz']:.0f} ({each['slowest']:.0f}–{each['fastest']:.0f})"
        rates = [rate if rate >= 10 else f"{rate:.2f}", f"{rate / cells:.3f}"]
        size = [cells, luts, each["flip_flops"], each["block_rams"]]
        rows.append([name, *size, clock, *rates, each["latency"]])
    titles = "Core, Cells, LUTs, Flip-flops, Block RAMs, MHz, Mbit/s, Mbit/s a cell, Latency"
    return _markdown(titles.split(", "), rows)


def tables(results: Results) -> dict[str, str]:
    front = unbeaten({name: results["ecp5-45k", name] for name in SOFT})
    rows = []
    for name in SMALL:
        xc7, gowin, gates, cells = (results[target, name] for target in UNPLACED)
        rows.append([name, xc7["luts"], gowin["luts"], sum(gates["cells"].values()), cells["area"]])
    titles = ["Core", "7-series LUTs", "Gowin LUTs", "Gates and flip-flops", "osu018 area (µm²)"]
    return {
        "tools": ", ".join(f"{tool} {version(tool)}" for tool in TOOLS) + ".",
        "unbeaten": _placed(results, "ecp5-45k", front),
        "more": _placed(results, "ecp5-45k", [*(x for x in ALWAYS if x not in front), *OTHERS]),
        "ice40-hx8k": _placed(results, "ice40-hx8k", ON_ICE40),
        "others": _markdown(titles, rows),
    }


def plot(results: Results, path: Path) -> None:
    soft = {name: results["ecp5-45k", name] for name in SOFT}
    points = {name: (each["logic_cells"], each["mbit_per_s"]) for name, each in soft.items()}
    front = unbeaten(soft)
    with canvas(path, 9, 6) as figure:
        axes = figure.subplots()
        axes.loglog(*zip(*points.values()), ".", color="0.6", label="other ML decoders")
        axes.loglog(*zip(*map(points.get, front)), "o-", label="ML decoders that none beats")
        for name in [*front, "viterbi 1"]:
            left = name.startswith("wagner") and name != SMALLEST
            place = {"xytext": (-7, 1), "ha": "right"} if left else {"xytext": (7, -3)}
            axes.annotate(name, points[name], textcoords="offset points", fontsize=7, **place)
        for name, point in OUTSIDE.items():
            axes.plot(*point, "kx", label=f"{name}, measured separately")
        axes.set(title="ECP5 45k", xlabel="cells", ylabel="message Mbit/s")
        axes.margins(x=0.12)
        axes.grid(which="both", alpha=0.25)
        axes.legend(loc="lower right", fontsize=8)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--jobs", type=int, default=2)
    cores = SOFT | OTHERS
    jobs = [("ecp5-45k", name) for name in cores] + [("ice40-hx8k", name) for name in ON_ICE40]
    jobs += [(target, name) for name in SMALL for target in UNPLACED]
    with ProcessPoolExecutor(parser.parse_args().jobs) as pool:
        runs = {job: pool.submit(measure, job[0], cores[job[1]]) for job in jobs}
        results = {job: run.result() for job, run in runs.items()}

    page = ROOT / "docs/benchmarks.md"
    text = page.read_text(encoding="utf-8")
    for name, table in tables(results).items():
        text = re.sub(rf"(?s)(<!-- {name} -->\n).*?(<!-- end -->)", rf"\g<1>{table}\n\2", text)
    write_file(page, text)
    plot(results, ROOT / "docs/images/size-speed.png")


if __name__ == "__main__":
    main()
