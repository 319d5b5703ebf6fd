"""Readers that turn tables and assessment files into a `Stock`."""
