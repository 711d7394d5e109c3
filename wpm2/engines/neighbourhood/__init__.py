"""Search around the best model. It finds better models, and proves no bound."""

from .search import linear_search, neighbourhood_search

__all__ = ["linear_search", "neighbourhood_search"]
