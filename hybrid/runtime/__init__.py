"""What a solve was asked to do, and within which limits."""
