"""Search around the best model. It finds better models, and proves no bound."""

from .search import linear_search, neighbourhood_search
from .walker import Walker, table_of

__all__ = ["Walker", "linear_search", "neighbourhood_search", "table_of"]
