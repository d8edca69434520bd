"""The CNF encoding: presolve, named variables and one module a property."""
