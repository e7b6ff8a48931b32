"""The exceptions that users are expected to handle."""


class InputError(ValueError):
    """A file, setting or argument cannot be used. The message names it and the cause."""


class ConvergenceError(RuntimeError):
    """An iteration diverged or ran out of steps where a solution was required."""
