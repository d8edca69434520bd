"""How often fair and efficient allocations exist: sampling, sweeps and plots."""
