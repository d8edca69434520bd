"""Instances, allocations and proofs as LaTeX fragments that need no package."""
