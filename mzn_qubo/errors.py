"""The errors that users are meant to read."""


class QuboError(Exception):
    """Bad input or a refusal. The message names the cause in the user's terms, then the way out."""
