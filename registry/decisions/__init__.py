"""What a person has decided about the cleaning: the file, and its way to the recordings."""
