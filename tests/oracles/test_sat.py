"""The oracle on PySAT."""

import sys

import pysolvers

from wpm2.oracles.sat import SatOracle


def test_it_is_freed_without_python_code_in_which_ctrl_c_would_be_lost(monkeypatch):
    freed, frames = {}, []
    monkeypatch.setattr(pysolvers, "cadical195_del", freed.__setitem__)
    oracle = SatOracle()
    sys.setprofile(lambda frame, event, _: event == "call" and frames.append(frame.f_code.co_name))
    del oracle
    sys.setprofile(None)
    assert len(freed) == 1 and frames == []
