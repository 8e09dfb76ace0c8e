"""One recording, from its file to its values."""
