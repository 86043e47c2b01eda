"""The errors that users are meant to read."""


class QuboError(Exception):
    """Bad input or a refusal. The message names the cause in the user's terms, then the way out."""


class Stopped(QuboError):
    """The time limit or a cancellation came before there was anything to sample."""
