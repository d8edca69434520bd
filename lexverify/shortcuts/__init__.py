"""Lemmas that make a notion fast in a domain. Without them every answer is the same, but later."""
