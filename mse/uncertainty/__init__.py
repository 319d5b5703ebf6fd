"""Confidence regions, random streams and autocorrelated errors."""
