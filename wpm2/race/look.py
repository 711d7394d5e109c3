"""What the page and its plots share."""

from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from itertools import cycle
from urllib.parse import quote

from ..formula.weights import format_weight
from .standings import VIRTUAL_BEST

# The first six are Okabe and Ito's, which most colour-blind readers can tell apart.
PALETTE = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#6a3d9a", "#8c564b", "#999900", "#000")


def colours(names: Iterable[str]) -> dict[str, str]:
    return dict(zip(names, cycle(PALETTE))) | {VIRTUAL_BEST: "#888"}


def anchor(instance: str) -> str:
    """The id of its row in the page."""
    return "row-" + quote(instance, errors="surrogatepass")


def shown_cost(cost: Fraction, room: int = 16) -> str:
    """Exact, if that takes no more characters than there is room for."""
    text = format_weight(cost)
    return text if len(text) <= room else f"{Decimal(cost.numerator) / cost.denominator:.{room - 5}g}"
