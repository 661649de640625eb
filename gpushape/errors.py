"""The errors and the warning that gpushape raises on purpose."""


class GpushapeError(Exception):
    """A run that could not be finished. The command line exits with status 1."""


class InputError(GpushapeError, ValueError):
    """A value, option or file that cannot be used. The command line exits with status 2."""


class GpushapeWarning(UserWarning):
    """The run goes on, but something was skipped, ignored or is less exact than it looks."""
