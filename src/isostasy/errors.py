"""The exceptions that users are expected to handle."""


class InputError(ValueError):
    """A file, setting or argument that cannot be used.

    The message names it and gives the cause.

    Examples
    --------
    >>> import isostasy
    >>> isostasy.read_grid("absent.nc")
    Traceback (most recent call last):
    isostasy.errors.InputError: absent.nc: no such file
    """


class ConvergenceError(RuntimeError):
    """A computation that reached no solution.

    An iteration diverged or ran out of steps, or a linear system could not be solved.

    Examples
    --------
    >>> import isostasy
    >>> isostasy.Solution(None, "diverged").require("my inversion")
    Traceback (most recent call last):
    isostasy.errors.ConvergenceError: my inversion diverged after 0 iterations
    """


class WorkflowError(RuntimeError):
    """A failure of `isostasy.run` that its input did not cause, such as a full disk.

    Lack of memory is another such cause. Bad input raises `InputError` instead, and a
    computation that reaches no solution raises `ConvergenceError`.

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
