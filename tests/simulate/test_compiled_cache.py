"""Compiled code on disk is never stale, and trouble with it costs only speed."""

import errno
import importlib
import os
import sys
from pathlib import Path

import numba
import pytest

from nhedge import slowdowns
from nhedge.slowdowns import Slowdown

BASIS = """
from collections import namedtuple
import numpy as np
from nhedge.simulate.compiled import kernel

Policy = namedtuple("Policy", "amount premium")
STRESS, FEE = 1.5, 2.0
FACTORS = np.array([1.0, 4.0])

@kernel
def loaded(x):
    return x + 8.0
"""
LOOPS = """
import made_up_basis
from made_up_basis import FACTORS, STRESS, loaded
from nhedge.simulate.compiled import kernel

@kernel
def value(policy):
    return loaded(STRESS * FACTORS[1] * policy.amount) + made_up_basis.FEE
"""
VALUE = 1.5 * 4 * 100 + 8 + 2
MODULES = ("made_up_basis", "made_up_loops")


@pytest.fixture
def new_run(tmp_path, monkeypatch):
    """Imports the two modules afresh. Gives the loop's value, and whether its code was on disk."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.setattr(slowdowns, "_reported", {})

    def call(basis=BASIS):
        for name, text in zip(MODULES, (basis, LOOPS), strict=True):
            (tmp_path / f"{name}.py").write_text(text)
            sys.modules.pop(name, None)
        importlib.invalidate_caches()
        basis, loops = map(importlib.import_module, MODULES)
        found = loops.value(basis.Policy(amount=100.0, premium=7.0))
        return found, bool(loops.value.stats.cache_hits)

    yield call
    for name in MODULES:
        sys.modules.pop(name, None)


def test_a_change_in_another_file_is_compiled_and_nothing_else_is(new_run):
    assert new_run() == (VALUE, False)
    basis = BASIS + "UNUSED = 1"
    assert new_run(basis) == (VALUE, True)
    for old, new, value in (
        ("1.5,", "2.5,", 2.5 * 4 * 100 + 8 + 2),
        ("4.0]", "5.0]", 2.5 * 5 * 100 + 8 + 2),
        ("x + 8.0", "x + 9.0", 2.5 * 5 * 100 + 9 + 2),
        (", 2.0", ", 3.0", 2.5 * 5 * 100 + 9 + 3),
        ("amount premium", "premium amount", 2.5 * 5 * 100 + 9 + 3),
    ):
        basis = basis.replace(old, new)
        assert new_run(basis) == (value, False), new


@pytest.mark.parametrize(
    "spoil",
    [lambda stored: b"", lambda stored: stored[:2000] + b"spoilt" + stored[2006:]],
    ids=["emptied", "altered"],
)
def test_a_damaged_file_is_replaced(new_run, tmp_path, spoil):
    new_run()
    for file in tmp_path.rglob("*.nbc"):
        file.write_bytes(spoil(file.read_bytes()))
    with pytest.warns(Slowdown, match=r"\.nbc could not be used \(it was damaged\)") as said:
        assert new_run() == (VALUE, False)
    assert len(said) == 1
    assert new_run() == (VALUE, True)


def test_a_full_disk(new_run, tmp_path, monkeypatch):
    def fill(path, content):
        path.touch()
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", fill)
    monkeypatch.setattr(
        "nhedge.simulate.compiled_cache.user_cache_dir", lambda *_, **__: tmp_path / "home"
    )
    with pytest.warns(Slowdown, match="cannot be kept.*No space left.*NUMBA_CACHE_DIR"):
        assert new_run() == (VALUE, False)
    assert not list(tmp_path.glob("*/made_up*"))


@pytest.mark.skipif(sys.platform == "win32", reason="Windows always has a folder for caches")
def test_with_no_home_no_folder_is_named_tilde(new_run, tmp_path, monkeypatch):
    (tmp_path / "__pycache__").touch()  # so that nothing can be kept beside the source
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("XDG_CACHE_HOME", raising=False)
    monkeypatch.setattr(os.path, "expanduser", lambda path: path)
    with pytest.warns(Slowdown, match="cannot be kept"):
        assert new_run() == (VALUE, False)
    assert not (tmp_path / "~").exists()
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "given"))
    assert [new_run(), new_run()] == [(VALUE, False), (VALUE, True)]
