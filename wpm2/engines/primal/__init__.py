"""Primal heuristics. They find better models, and prove no bound."""
