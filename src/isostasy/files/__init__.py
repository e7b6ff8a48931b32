"""Readers of users' files, the named data sets, and the workflow's own files."""
