"""The coupling between channels."""
