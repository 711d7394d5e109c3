"""solve() and Solver, on which every front end is built."""
