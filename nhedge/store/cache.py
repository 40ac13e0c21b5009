"""A generator's stored form.

Paths are a pure function of this state and the seed, and quicker to draw again than to read, so
the state is all that is kept.
"""

import io
from dataclasses import fields
from typing import Any

import numpy as np

from nhedge.arrays import fingerprint
from nhedge.fit.history import History
from nhedge.fit.parameters import Bootstrap, Fitted, Parametric
from nhedge.notices import Notice, Severity, texts
from nhedge.spec.generators import Generator
from nhedge.store import formats
from nhedge.store.migrate import notice_from_text

# Raise these when a release corrects a fit, so that the caches it touches are rebuilt.
FITTING, FITTING_WITH_ESTIMATED_JUMPS = 1, 2
_KINDS: dict[str, Any] = {"Parametric": Parametric, "Bootstrap": Bootstrap}


class UnusableCacheError(Exception):
    """The stored generator must be rebuilt; the message says why."""


def cache_key(setting: Generator, history: History, seed: int) -> str:
    fitting = FITTING_WITH_ESTIMATED_JUMPS if setting.estimates_jumps else FITTING
    fitted = setting.model_dump_json(exclude_none=True, exclude={"model_error"})
    return fingerprint(fitted, history.fingerprint, seed, fitting)


def _checksum(arrays: dict[str, Any]) -> str:
    return fingerprint(*(part for name in sorted(arrays) for part in (name, arrays[name])))


def dump(generator: Fitted, key: str) -> bytes:
    kind = type(generator).__name__
    state = {field.name: getattr(generator, field.name) for field in fields(_KINDS[kind])}
    notices = state.pop("notices")
    state["warnings"] = texts(notices)
    state["notice_kinds"] = [(notice.code, notice.severity.value) for notice in notices]
    state |= {"format": formats.CACHE, "kind": kind, "key": key}
    arrays: dict[str, Any] = {name: np.asarray(v) for name, v in state.items() if v is not None}
    stream = io.BytesIO()
    np.savez(stream, checksum=_checksum(arrays), **arrays)
    return stream.getvalue()


def load(content: bytes, key: str) -> Fitted:
    try:
        with np.load(io.BytesIO(content), allow_pickle=False) as stored:
            arrays = dict(stored)
        intact = str(arrays.pop("checksum")) == _checksum(arrays)
    except Exception:  # damage can surface as nearly any error of zipfile's or NumPy's
        intact = False
    if not intact:
        raise UnusableCacheError("is damaged")
    state = {name: array if array.ndim else array.item() for name, array in arrays.items()}
    if state.pop("format") != formats.CACHE:
        raise UnusableCacheError("was written by a later version")
    if state.pop("key") != key:
        raise UnusableCacheError("is stale, as the data, settings or seed have changed")
    notices = _notices(state.pop("warnings"), state.pop("notice_kinds", None))
    return _KINDS[state.pop("kind")](**state, notices=notices)


def _notices(stored_texts: np.ndarray, kinds: np.ndarray | None) -> tuple[Notice, ...]:
    if kinds is None:
        return tuple(map(notice_from_text, stored_texts.tolist()))
    return tuple(
        Notice(code, text, Severity(severity))
        for text, (code, severity) in zip(stored_texts.tolist(), kinds.tolist(), strict=True)
    )
