"""Proofs of claims for every number of agents and items; see encodings/all-sizes.md."""
