"""The steps of a normative database."""
