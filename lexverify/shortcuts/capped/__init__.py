"""Fast checkers for rankings of goods with places and caps. They use no algorithm's result."""
