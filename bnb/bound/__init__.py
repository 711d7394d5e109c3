"""The lower bound of ahmaxsat and MiniMaxSat: inconsistent subsets and max-resolution."""
