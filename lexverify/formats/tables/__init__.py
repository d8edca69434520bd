"""Tables: CSV, TSV and xlsx files of rankings or of bundles."""
