from .options import SatOptions

class Propagator:
    def __init__(self, options: SatOptions, variables: int = ..., spare: int = ...) -> None: ...
