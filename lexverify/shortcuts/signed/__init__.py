"""Fast checkers for chores, mixed items and additive values. encodings/routes.md proves them."""
