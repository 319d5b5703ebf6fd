"""Experiments, tables and assessment files, turned into the model's objects."""
