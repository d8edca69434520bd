"""From definitions to solvers: one circuit builder, one compiler, and lazy quantifiers."""
