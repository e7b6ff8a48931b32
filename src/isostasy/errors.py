"""The exceptions that users are expected to handle."""


class InputError(ValueError):
    """A file, setting or argument cannot be used. The message names it and the cause.

    Examples
    --------
    >>> import isostasy
    >>> isostasy.read_grid("absent.nc")
    Traceback (most recent call last):
    isostasy.errors.InputError: absent.nc: no such file
    """


class ConvergenceError(RuntimeError):
    """An iteration diverged or ran out of steps, or a linear system had no solution.

    Examples
    --------
    >>> import isostasy
    >>> isostasy.Solution(None, "diverged").require("my inversion")
    Traceback (most recent call last):
    isostasy.errors.ConvergenceError: my inversion diverged after 0 iterations
    """


class WorkflowError(RuntimeError):
    """`run` failed for another reason than its input, such as lack of memory or a full disk.

    Examples
    --------
    >>> import isostasy
    >>> try:
    ...     run = isostasy.run({"degree": 20}, "gravity")
    ... except isostasy.WorkflowError as error:
    ...     print(error)
    ... else:
    ...     print(run.folder.name, "is complete")
    default is complete
    """
