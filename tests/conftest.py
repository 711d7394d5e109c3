import signal

import pytest
from hypothesis import HealthCheck, settings

import wpm2.engines.wpm2

common = {"deadline": None, "suppress_health_check": list(HealthCheck), "database": None}
settings.register_profile("quick", max_examples=40, derandomize=True, **common)
settings.register_profile("long", max_examples=600, **common)
settings.load_profile("quick")

wpm2.engines.wpm2.CHECK_INVARIANTS = True


@pytest.fixture(autouse=True)
def ctrl_c_raises():
    """A shell's background job ignores SIGINT, and OR-Tools changes its handler."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
