"""Decision procedures: satisfiability under assumptions, with cores."""
