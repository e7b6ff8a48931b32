"""Each Moho model from a job's artifacts and settings, for the rules and for sweep members alike.

A job depends on every setting that these modules read, so each holds only what all its users need.
"""
