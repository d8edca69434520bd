"""Polynomial algorithms for rankings of goods with places and caps."""
