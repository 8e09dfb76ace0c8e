"""Estimates of power spectra."""
