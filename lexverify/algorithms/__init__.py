"""Picking sequences, matchings and the polynomial algorithms."""
