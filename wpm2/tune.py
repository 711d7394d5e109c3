import os
from functools import cache
from typing import Any


@cache
def T(name: str, default: Any) -> Any:
    return eval(os.environ[name]) if name in os.environ else default
