"""Passes that turn constraints into definitions, so that fewer variables are left free."""
