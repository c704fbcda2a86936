"""The command that made a file, as a comment in it: for Verilog and C, or for VHDL."""

import os
import re
import shlex
from collections.abc import Sequence

COLUMNS = 120


def _escaped(word: str) -> str:
    escaped = re.sub(rb"[^\w ./-]", lambda byte: b"\\%03o" % byte[0][0], os.fsencode(word))
    return f"$'{escaped.decode('ascii')}'"


def _quoted(word: str) -> str:
    """A file's name can hold anything, and must not end the comment or turn into a directive."""
    if word.isprintable() and "`" not in word:
        return re.sub(r"(?<=\*)(?=/)|(?<=/)(?=\*)", "''", shlex.quote(word))
    return _escaped(word)


def vhdl_command_comment(arguments: Sequence[str]) -> str:
    """One line, however long, so that it can be pasted. VHDL-93 takes no UTF-8, even there."""
    words = [_quoted(word) if word.isascii() else _escaped(word) for word in arguments]
    return f"-- golayhw {' '.join(words)}\n"


def command_comment(arguments: Sequence[str]) -> str:
    """Whole lines, from which `golayhw` and its arguments can be pasted into a shell."""
    phrases = ["golayhw"]
    for word in map(_quoted, arguments):
        if word.startswith("-"):
            phrases.append(word)
        else:
            phrases[-1] += f" {word}"
    if len(line := " ".join(["//", *phrases])) <= COLUMNS:
        return f"{line}\n"
    # The slashes of a second line would be pasted too.
    lines = [f"/* {phrases[0]}"]
    for phrase in phrases[1:]:
        if len(f"{lines[-1]} {phrase} \\") > COLUMNS:
            lines[-1] += " \\"
            lines.append(" " * 4)
        lines[-1] += f" {phrase}"
    return "\n".join([*lines, "*/\n"])
