from hypothesis import HealthCheck, settings

import wpm2.engines.wpm2

common = {"deadline": None, "suppress_health_check": list(HealthCheck), "database": None}
settings.register_profile("quick", max_examples=40, derandomize=True, **common)
settings.register_profile("long", max_examples=600, **common)
settings.load_profile("quick")

wpm2.engines.wpm2.CHECK_INVARIANTS = True
