"""One number per signal."""
