"""One package for each paper: its experiments, its figures and its section of the report."""
