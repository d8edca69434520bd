"""Running PySAT and Z3, with deadlines and proofs."""
