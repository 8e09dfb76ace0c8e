"""Measures of a whole recording, built from other plugins."""
