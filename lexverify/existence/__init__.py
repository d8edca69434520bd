"""Does an allocation with these properties exist: decide, count, explain."""
