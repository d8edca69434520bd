"""Lemmas that make a notion fast in a domain."""
