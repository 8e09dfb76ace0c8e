"""Metrics of how brain states follow each other."""
