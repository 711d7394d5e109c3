"""The one CDCL, a technique a file."""
