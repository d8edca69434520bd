"""lexverify beside what a capable user would write instead. Run `python -m benchmarks`."""
