"""Which notions imply which: settling every ordered pair, and drawing the map."""
