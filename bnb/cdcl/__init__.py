"""The CDCL core, and the searches and probes that are built on it."""
