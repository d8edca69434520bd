"""Rank-maximality."""
