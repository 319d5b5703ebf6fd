"""Fits to samples of fish, and the catch-at-age model."""
