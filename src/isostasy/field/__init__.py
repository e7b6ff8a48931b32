"""Gravity models, the forward model, and the masses that are stripped from a field."""
