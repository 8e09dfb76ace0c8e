"""Handing signals, values and figures to other programs, and taking their objects."""
