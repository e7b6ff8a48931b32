"""The Python interface: run the workflow, open its results, and solve a model again."""
