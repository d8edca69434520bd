"""The claim language, and the search over all profiles of a size."""
