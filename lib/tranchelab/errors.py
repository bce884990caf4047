"""The two errors that the library raises."""


class InputError(ValueError):
    """An argument or a file is not what was expected. The message says what was."""


class CalibrationError(ValueError):
    """No parameter value reprices a quote. The message names the quote."""
