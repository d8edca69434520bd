"""SAT/SMT verification for fair division under lexicographic preferences."""
