"""The interface for notebooks: run the workflow, open its results, and solve a model again in memory."""
