"""The classical models of how relief is compensated, and the depths and responses that they imply."""
