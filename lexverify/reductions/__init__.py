"""The two hardness reductions, their solution maps, and generators of their inputs."""
