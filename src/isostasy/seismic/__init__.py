"""The Moho conditioned on seismic picks, and its validation."""
