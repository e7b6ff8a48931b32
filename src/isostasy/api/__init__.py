"""The Python interface: run the workflow, and open, solve and compare its results."""
