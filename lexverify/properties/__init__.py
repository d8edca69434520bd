"""The definitions, one checker a notion. Part of the trusted core."""
