"""A kernel's file is loaded only if it is whole, and if nobody else could have written it."""

import os
import tempfile

import numba
import pytest

from evo.kernels import cache_files
from evo.kernels.cache import cache_root
from evo.kernels.jit import kernel

ANOTHER_USER = 54321


@pytest.fixture
def root(tmp_path, monkeypatch):
    """Where the cache will be. Its fallback is in the same temporary folder."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    cache_root.cache_clear()
    yield tmp_path / "evoshop"
    cache_root.cache_clear()


def triple(number):
    return 3 * number


def halve(number):
    return number // 2


def is_loaded(function=triple):
    """Runs a kernel as a new process would, and tells whether it came from the cache."""
    cache_root.cache_clear()
    compiled = kernel(function)
    assert compiled(14) == function(14)
    return bool(compiled.stats.cache_hits)


def give_away(path):
    if os.geteuid() != 0:
        pytest.skip("only root can give a file to another user")
    os.chown(path, ANOTHER_USER, -1, follow_symlinks=False)


def test_damage_anywhere_in_a_file_is_noticed(root):
    assert not is_loaded()
    [file] = root.glob("*.kernel")
    whole = file.read_bytes()
    assert cache_files.read(file)
    for start in range(0, len(whole), 512):
        flipped = whole[:start] + bytes([whole[start] ^ 1]) + whole[start + 1 :]
        for damaged in flipped, whole[:start], whole + b"\0":
            file.write_bytes(damaged)
            assert cache_files.read(file) is None


@pytest.mark.parametrize("harm", ["zeroed", "swapped", "group", "all", "owner", "link", "pipe"])
def test_a_file_that_cannot_be_trusted_is_compiled_again_and_replaced(root, harm):
    assert [is_loaded(), is_loaded()] == [False, True]
    [file] = root.glob("*.kernel")
    match harm:
        case "zeroed":
            with file.open("r+b") as opened:
                opened.seek(512)
                opened.write(bytes(512))
        case "swapped":
            is_loaded(halve)
            next(root.glob("halve-*.kernel")).replace(file)
        case "group" | "all":
            file.chmod(0o620 if harm == "group" else 0o602)
        case "owner":
            give_away(file)
        case "link":
            file.symlink_to(file.rename(root.parent / file.name))
        case "pipe":
            file.unlink()
            os.mkfifo(file, 0o600)
    assert [is_loaded(), is_loaded()] == [False, True]


@pytest.mark.parametrize("harm", [0o777, 0o770, 0o1777, "owner", "link"])
def test_a_folder_that_another_user_can_change_is_passed_over(root, caplog, harm):
    is_loaded()
    if harm == "link":
        root.symlink_to(root.rename(root.with_name("elsewhere")))
        assert is_loaded()
    if isinstance(harm, int):
        root.chmod(harm)
    else:
        give_away(root)
    assert [is_loaded(), is_loaded()] == [False, True]
    assert f"not kept in {root}" in caplog.text
    cache_root().chmod(0o777)
    assert [is_loaded(), is_loaded()] == [False, False]


def test_the_cache_works_under_a_generous_umask(root):
    before = os.umask(0)
    try:
        assert [is_loaded(), is_loaded()] == [False, True]
    finally:
        os.umask(before)
