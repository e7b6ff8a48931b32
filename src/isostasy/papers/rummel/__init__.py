"""Rummel, Rapp, Sünkel and Tscherning (1988)."""
