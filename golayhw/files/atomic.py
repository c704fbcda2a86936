"""Outputs appear whole or not at all, and never in the place of an input.

Each reader of a user's file calls `protect`, and each writer comes through `check_writable`. So a
command or a function need not know which files were read on its behalf.
"""

import os
import secrets
import shutil
import stat
import sys
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from ..errors import InputError

PathLike = str | os.PathLike[str]
_Identity = tuple[int, int]  # the device and the inode, which all paths and links to a file share

# Each file that this process has read: its name in messages, and its real path or descriptor.
_inputs: dict[_Identity, tuple[str, str | int]] = {}
_printed_to: set[_Identity] = set()  # a command's standard output, if that is a file


def _identity(file: PathLike | int) -> _Identity | None:
    """None unless it is an ordinary file, since a pipe or a device holds nothing to lose."""
    try:
        status = os.stat(file)  # noqa: PTH116 - it may be a descriptor
    except OSError:
        return None
    return (status.st_dev, status.st_ino) if stat.S_ISREG(status.st_mode) else None


def check_not_printed_to(name: str, file: PathLike | int) -> None:
    if _identity(file) in _printed_to:
        raise InputError(f"cannot print the results: standard output is the same file as {name}")


def protect(name: str, file: BinaryIO) -> None:
    """Note that this open file is an input, which no output may replace from now on."""
    try:
        descriptor = file.fileno()
    except (OSError, AttributeError):  # it is in memory
        return
    if (identity := _identity(descriptor)) is None:
        return
    check_not_printed_to(name, descriptor)
    path = os.path.realpath(name)
    _inputs[identity] = name, path if _identity(path) == identity else descriptor


@contextmanager
def one_command() -> Iterator[None]:
    """A command has its own inputs, and what it prints is one of its outputs."""
    _inputs.clear()
    with suppress(OSError, ValueError, AttributeError):  # it is in memory, or closed
        if identity := _identity(sys.stdout.fileno()):
            _printed_to.add(identity)
    try:
        yield
    finally:
        _printed_to.clear()


def make_directory(path: PathLike) -> Path:
    try:
        Path(path).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the directory {path}: {error.strerror}") from None
    return Path(path)


@contextmanager
def _writing(path: PathLike) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:  # the reader has all that it wants
        raise
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from None


def _is_device(path: PathLike) -> bool:
    """Or a pipe. It is written in place, because it must stay what it is."""
    return Path(path).exists() and not Path(path).is_file() and not Path(path).is_dir()


def _check_not_in_use(path: PathLike, identity: _Identity) -> None:
    if identity in _inputs:
        name, where = _inputs[identity]
        if _identity(where) == identity:  # or else it was deleted, and its inode used again
            raise InputError(f"cannot write {path}: that would overwrite an input, {name}")
    asked_for = os.fspath(path).startswith(("/dev/stdout", "/dev/fd/", "/proc/self/fd/"))
    if identity in _printed_to and not asked_for:
        raise InputError(f"cannot write {path}: standard output goes to the same file")


def _check_folder(path: PathLike, target: Path) -> None:
    """Folders that are missing are made only when there is something to write."""
    folder = next((each for each in target.parents if each.exists()), target.parent)
    if not folder.is_dir():
        raise InputError(f"cannot make the directory {Path(path).parent}: a file is in the way")
    if not os.access(folder, os.W_OK):
        raise InputError(f"cannot write {path}: permission denied")


def check_writable(*paths: PathLike) -> None:
    """Fail now, before the long work whose results go to `paths`."""
    seen: dict[_Identity | str, PathLike] = {}
    for path in paths:
        with _writing(path):
            if _is_device(path):
                continue
            real = os.path.realpath(path)
            if Path(real).is_dir():
                raise InputError(f"cannot write {path}: it is a directory; give a file name")
            _check_folder(path, Path(real))
        if identity := _identity(real):
            _check_not_in_use(path, identity)
        if (key := identity or os.path.normcase(real)) in seen:
            raise InputError(f"cannot write both {seen[key]} and {path}: they are the same file")
        seen[key] = path


def _target(path: PathLike) -> Path:
    """A link is written through."""
    return Path(os.path.realpath(path))


@contextmanager
def _spare_name(path: PathLike) -> Iterator[Path]:
    """A hidden name beside the file, where nothing is left. It has the suffix, for its format."""
    make_directory(Path(path).parent)
    spare = _target(path).with_name(f".{secrets.token_hex(8)}{Path(path).suffix}")
    try:
        yield spare
    finally:
        with suppress(OSError):
            spare.unlink()


def _put_in_place(draft: Path, path: PathLike) -> None:
    if _target(path).exists():
        shutil.copymode(_target(path), draft)
    draft.replace(_target(path))


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yield a name to write to, which becomes `path` only if the block succeeds."""
    check_writable(path)
    with _writing(path):
        if _is_device(path):
            yield Path(path)
            return
        with _spare_name(path) as draft:
            yield draft
            _put_in_place(draft, path)


def _encoded(content: str | bytes) -> bytes:
    return content.encode() if isinstance(content, str) else content


def write_file(path: PathLike, content: str | bytes) -> None:
    with replacing(path) as draft:
        draft.write_bytes(_encoded(content))


def _keep_as(spare: Path, target: Path) -> None:
    try:
        os.link(target, spare)
    except OSError:  # FAT has no links
        target.replace(spare)


def write_files(contents: Mapping[Path, str | bytes]) -> None:
    """Write all of these files, or leave all of them as they were."""
    check_writable(*contents)
    with ExitStack() as spares:
        drafts, olds = {}, {}
        for path, content in contents.items():
            with _writing(path):
                if not _is_device(path):
                    drafts[path] = spares.enter_context(_spare_name(path))
                if path.is_file():
                    olds[path] = spares.enter_context(_spare_name(path))
                drafts.get(path, path).write_bytes(_encoded(content))
        try:
            for path, draft in drafts.items():
                with _writing(path):
                    if path in olds:
                        _keep_as(olds[path], _target(path))
                    _put_in_place(draft, path)
        except BaseException:
            for path in drafts:
                with suppress(OSError):  # as for a file whose turn had not come
                    if path in olds:
                        olds[path].replace(_target(path))
                    else:
                        _target(path).unlink()
            raise
