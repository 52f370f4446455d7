import bz2
import gzip
import lzma

import pytest

from gmfolio import InputError
from gmfolio.translate.atomic import atomic_write, write_text


@pytest.mark.parametrize(("suffix", "codec"), [("gz", gzip), ("XZ", lzma), ("bz2", bz2)])
def test_compresses_by_suffix_to_the_same_bytes(tmp_path, suffix, codec):
    first, second = tmp_path / f"a.{suffix}", tmp_path / f"b.{suffix}"
    write_text(first, "text")
    write_text(second, "text")
    assert codec.decompress(first.read_bytes()) == b"text"
    assert first.read_bytes() == second.read_bytes()


def test_an_interruption_keeps_the_old_file_and_leaves_nothing(tmp_path):
    path = tmp_path / "a"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt), atomic_write(path) as stream:
        stream.write(b"new")
        raise KeyboardInterrupt
    assert [(p.name, p.read_text()) for p in tmp_path.iterdir()] == [("a", "old")]


def test_a_link_and_its_file_mode_survive(tmp_path):
    path, link = tmp_path / "a", tmp_path / "link"
    path.touch(0o600)
    link.symlink_to(path)
    write_text(link, "new")
    assert link.is_symlink()
    assert (path.read_text(), path.stat().st_mode & 0o777) == ("new", 0o600)


def test_a_missing_folder_is_named(tmp_path):
    with pytest.raises(InputError, match=r"absent.a: cannot write: No such file"):
        write_text(tmp_path / "absent" / "a", "")
