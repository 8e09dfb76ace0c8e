"""Tests between and within groups."""
