"""Which files are recordings, and whose they are."""
