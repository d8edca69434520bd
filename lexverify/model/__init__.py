"""Instances, allocations and the comparison of bundles. Part of the trusted core."""
