"""Random signals that keep some properties of a real one."""
