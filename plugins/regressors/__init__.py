"""Models that estimate a score."""
