"""How much a neighbourhood frees."""

from dataclasses import dataclass

FACTOR = 1.08  # after each try; the first tries take larger steps


@dataclass
class Size:
    """It settles where half of the neighbourhoods get solved."""

    wanted: float
    least: int
    tries: int = 0

    def adapt(self, solved: bool, most: int) -> None:
        self.tries += 1
        factor = FACTOR + 1 / self.tries
        self.wanted = min(most, max(self.least, self.wanted * factor if solved else self.wanted / factor))
