"""Tenzer and Bagherbandi (2012)."""
