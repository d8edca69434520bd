"""The definitions: their language, the catalogue and the evaluator. Trusted; it needs no solver."""
