"""The scorecard, the tables and the report."""
