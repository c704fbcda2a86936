import errno
import os
from itertools import count
from pathlib import Path

import pytest

from golayhw import InputError
from golayhw.files.atomic import protect, replacing, write_file, write_files


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    write_file(tmp_path / "a.v", "old")
    with pytest.raises(KeyboardInterrupt), replacing(tmp_path / "a.v") as draft:
        draft.write_text("half")
        raise KeyboardInterrupt
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"a.v": "old"}


def test_a_link_is_written_through(tmp_path):
    (tmp_path / "link").symlink_to("real")
    write_file(tmp_path / "link", "new")
    assert (tmp_path / "link").is_symlink() and (tmp_path / "real").read_text() == "new"


def test_a_directory_is_refused(tmp_path):
    with pytest.raises(InputError, match="is a directory"):
        write_file(tmp_path, "text")


def contents(folder):
    return {path.name: path.read_text() for path in folder.iterdir()}


@pytest.mark.parametrize("links", [True, False])
@pytest.mark.parametrize("failing", range(3))
@pytest.mark.parametrize("step", ["write_bytes", "replace"])
@pytest.mark.parametrize("error", [OSError(errno.ENOSPC, "No space"), KeyboardInterrupt()])
def test_several_files_are_written_all_or_none(error, step, failing, links, tmp_path, monkeypatch):
    def no_links(*_):
        raise PermissionError

    def faulty(*arguments):
        if next(calls) == failing:
            raise error
        return sound(*arguments)

    old, new = {"a": "old a", "c": "old c"}, {"a": "new a", "b": "new b", "c": "new c"}
    write_files({tmp_path / name: text for name, text in old.items()})
    sound, calls = getattr(Path, step), count()
    monkeypatch.setattr(Path, step, faulty)
    if not links:
        monkeypatch.setattr(os, "link", no_links)
    with pytest.raises(InputError if isinstance(error, OSError) else KeyboardInterrupt):
        write_files({tmp_path / name: text for name, text in new.items()})
    assert contents(tmp_path) == old
    write_files({tmp_path / name: text for name, text in new.items()})
    assert contents(tmp_path) == new


@pytest.mark.parametrize("link", ["symlink_to", "hardlink_to", "dangling"])
def test_two_outputs_cannot_be_one_file(link, tmp_path):
    a, b = tmp_path / "a", tmp_path / "b"
    a.write_text("old")
    getattr(b, link, b.symlink_to)(a)
    if link == "dangling":
        a.unlink()
    with pytest.raises(InputError, match="they are the same file"):
        write_files({a: "a", b: "b"})
    assert not a.exists() if link == "dangling" else a.read_text() == "old"


def test_a_device_takes_any_number_of_outputs(tmp_path):
    (tmp_path / "a").symlink_to(os.devnull)
    write_files({tmp_path / "a": "a", Path(os.devnull): "b", tmp_path / "c": "c"})
    assert contents(tmp_path) == {"a": "", "c": "c"}


def test_an_input_is_protected_until_it_leaves_its_place(tmp_path):
    (path := tmp_path / "words").write_text("old")
    with path.open("rb") as file:
        protect(str(path), file)
    with pytest.raises(InputError, match="would overwrite an input"):
        write_file(path, "new")
    write_file(path.rename(tmp_path / "other"), "new")  # as when its inode is used again
    assert contents(tmp_path) == {"other": "new"}
