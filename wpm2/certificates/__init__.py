"""Certificates of lower bounds: writing them, and in checker/, the part that a user has to trust."""
