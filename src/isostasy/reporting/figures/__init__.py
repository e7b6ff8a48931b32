"""The figures of the report that belong to no paper."""
