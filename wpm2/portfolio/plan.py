from ..engines import branch_and_bound as b
from ..engines.wpm2 import wpm2
from ..engines.wpm1 import wpm1
def search(p, bounds, o):
    if o.engine == "mip":
        from ..engines.mip import mip
        return mip(p, bounds, o)
    return {"auto": wpm2, "wpm2": wpm2, "wpm1": wpm1, "bnb": b.tree_search, "bnb-cdcl": b.learning_search, "local": b.local_search}[o.engine](p, bounds, o)
