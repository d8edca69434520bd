"""Pareto optimality."""
