"""Deciding claims with Yosys's `sat`."""

import os
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from amaranth.back import rtlil

from ... import tools
from ...errors import ToolError
from .spec import Claim, Spec

# Initial values go: every claim must hold from whatever state the core powers up in.
_PREPARE = """\
read_rtlil spec.il; hierarchy -top spec; proc; flatten; memory_collect; memory_map
setattr -unset init; opt_expr -keepdc; opt_clean; write_rtlil prepared.il
"""


def _queries(claim: Claim) -> list[str]:
    """`sat` commands that each stop Yosys with an error if the claim is false."""
    holds, assumes, depth = claim.holds[0].name, claim.assumes.name, claim.depth
    window = f"-seq {depth + 1}"
    if claim.inductive:
        assumed = " ".join(f"-set-at {step + 2} {assumes} 1" for step in range(depth))
        before = " ".join(f"-set-at {step + 1} {holds} 1" for step in range(depth))
        return [
            f"sat -verify {window} -set-at 1 rst 1 {assumed} -prove-skip 1 -prove {holds} 1",
            f"sat -verify {window} -set {assumes} 1 {before} -prove-skip {depth} -prove {holds} 1",
        ]
    window += f" -set rst 0 -prove-skip {depth}"
    return [
        # Assumptions that nothing meets would prove anything.
        f"sat -falsify {window} -prove {assumes} 0 w:{assumes} w:rst %u %ci*",
        *(
            f"sat -verify {window} -set-at {depth + 1} {assumes} 1 -prove {part.name} 1 "
            f"w:{part.name} w:{assumes} %u w:rst %u %ci*"
            for part in claim.holds
        ),
    ]


def _decide(directory: Path, number: int, claim: Claim) -> bool:
    script = [
        "read_rtlil prepared.il",
        f"delete -output o:* w:holds{number}_* %d w:{claim.assumes.name} %d",
        f"cutpoint a:free{number} %a %ci1:+[Q,Y] t:* %i",
        "opt_clean; opt_merge; wreduce; opt_clean",
        # Single bits, so that a question about one number does not drag in its whole rank.
        "simplemap t:$and t:$or t:$xor t:$not t:$dff; opt_expr -keepdc; splitnets; opt_clean",
        *_queries(claim),
    ]
    (directory / f"claim{number}.ys").write_text("\n".join(script))
    try:
        tools.yowasp("yosys", ["-q", f"claim{number}.ys"], directory, makes=[])
    except tools.ToolFailedError as failure:
        if "proof did fail" in failure.output:
            return False
        if "proof did succeed" in failure.output:
            raise ToolError(f"the assumptions of the claim '{claim.name}' can never hold") from None
        raise
    return True


def decide(spec: Spec) -> Iterator[tuple[Claim, bool]]:
    """Each claim, in order, and whether it is true."""
    with tools.scratch() as directory:
        design = rtlil.convert(spec, "spec", ports=spec.ports(), emit_src=False)
        (directory / "spec.il").write_text(design)
        tools.yosys(_PREPARE, directory, makes=["prepared.il"])
        pool = ThreadPoolExecutor(os.cpu_count())
        try:
            verdicts = pool.map(lambda each: _decide(directory, *each), enumerate(spec.claims))
            yield from zip(spec.claims, verdicts)
        finally:
            pool.shutdown(cancel_futures=True)
