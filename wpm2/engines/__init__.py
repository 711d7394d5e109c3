"""Engines: each reads a problem and tightens the shared bounds, in steps that can be paused."""
