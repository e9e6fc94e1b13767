import doctest
import importlib

import pytest

import shiftless


@pytest.mark.parametrize("name", ["", "._batch", "._files", "._one_call", "._particles", "._plan"])
def test_examples(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    failed, attempted = doctest.testmod(importlib.import_module("shiftless" + name))
    assert (failed, attempted > 0) == (0, True)


def test_every_public_call_has_an_example():
    calls = [getattr(shiftless, name) for name in shiftless.__all__]
    for owner in (shiftless.Batch, shiftless.Plan):
        calls += [call for name, call in vars(owner).items() if not name.startswith("_")]
    assert [call for call in calls if callable(call) and ">>>" not in (call.__doc__ or "")] == []
