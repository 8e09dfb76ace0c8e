"""Ways to turn covariance matrices into features."""
