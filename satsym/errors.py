"""What satsym raises and warns of."""


class InputError(ValueError):
    """The input is not a formula that satsym reads. The message names the place and the cause."""


class UsageError(ValueError):
    """The arguments ask for something that cannot be done."""


class InputWarning(UserWarning):
    """The input was read, but it bends its format."""


class SolverError(RuntimeError):
    """The solver is unusable or crashed, or its model failed the check."""
