"""Ways to hold subjects back."""
