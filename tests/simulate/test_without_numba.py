"""A long run where Numba does not work gives a warning, and the plain loops' numbers."""

import sys
import threading

import numba
import pytest

from nhedge import slowdowns, version
from nhedge.simulate import compiled, compiling
from nhedge.slowdowns import Slowdown
from tests.support import numbers, run


@pytest.fixture(autouse=True)
def new_process(monkeypatch):
    monkeypatch.setattr(slowdowns, "_reported", {})
    monkeypatch.setattr(compiling, "_numba_failed", threading.Event())


def fail_on_import(monkeypatch, folder, error):
    (folder / "numba.py").write_text(f"raise {error}")
    monkeypatch.syspath_prepend(folder)
    monkeypatch.delitem(sys.modules, "numba")


def refuse_numpy(monkeypatch, folder):
    fail_on_import(monkeypatch, folder, "ImportError('Numba needs NumPy 2.0 or less')")
    return "needs NumPy 2.0"


def lose_llvm(monkeypatch, folder):
    fail_on_import(monkeypatch, folder, "OSError('Could not load libllvmlite')")
    return "Could not load"


def switch_off(monkeypatch, folder):
    monkeypatch.setattr(numba.config, "DISABLE_JIT", 1)
    return "NUMBA_DISABLE_JIT"


@pytest.mark.parametrize("spoil", [refuse_numpy, lose_llvm, switch_off])
def test_only_speed_is_lost(tmp_path, monkeypatch, spoil):
    plain = numbers(run(tmp_path, paths=50))
    monkeypatch.setattr(compiling, "_worth_compiling", lambda: 0)
    with pytest.warns(Slowdown, match=f"Numba cannot be used: .*{spoil(monkeypatch, tmp_path)}"):
        assert numbers(run(tmp_path, paths=50)) == plain


def test_work_is_done_again_if_a_loop_does_not_compile():
    broken = compiled.kernel(lambda: (1.0).absent)

    @compiling.plain_if_numba_fails
    def work():
        return broken() if compiling.arithmetic(compiled=True).compiled else "plain"

    with pytest.warns(Slowdown, match="Numba cannot be used: .*nopython"):
        assert work() == "plain"


def test_a_fault_of_our_own_is_not_blamed_on_numba():
    with pytest.raises(ZeroDivisionError):
        compiling.plain_if_numba_fails(lambda: 1 / 0)()
    assert compiling.arithmetic(compiled=True).compiled


def test_provenance_says_that_there_was_none(monkeypatch):
    monkeypatch.setitem(sys.modules, "numba", None)
    assert version.library_versions()["numba"] == "none"
