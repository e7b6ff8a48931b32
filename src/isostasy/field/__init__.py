"""Gravity models, the one forward model, and the masses that are stripped from the field."""
