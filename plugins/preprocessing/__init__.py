"""Steps from one recording to another."""
