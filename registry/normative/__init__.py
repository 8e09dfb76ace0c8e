"""What is learnt from healthy people, and how a person compares with it."""
