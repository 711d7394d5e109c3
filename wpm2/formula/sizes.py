"""The largest input that is accepted. docs/formats.md gives the reasons."""

MAX_VARIABLE = 100_000_000
MAX_DIGITS = 4_000
MAX_EXPONENT = 4_000
MAX_TOKEN = 10_000
MAX_NAME = 1_000
MAX_BYTES = 16 << 30

# An archive may grow to FREE_BYTES at any ratio, and beyond that by MAX_RATIO.
FREE_BYTES = 128 << 20
MAX_RATIO = 300
