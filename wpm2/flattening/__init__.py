"""Nested expressions over Booleans and bounded integers, as the clauses and linear constraints of a Solver."""
