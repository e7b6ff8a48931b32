"""One package for each paper: its experiments, its figures and its section of the report.

The papers are about the Earth, so they alone name it instead of taking a body.
"""
