from bnb.local.table import Table

class Matrix:
    def __init__(self, table: Table) -> None: ...
