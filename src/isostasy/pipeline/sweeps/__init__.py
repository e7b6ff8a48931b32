"""Parameter sweeps: their members, the jobs that score them, and their tables."""
