"""Blocks of replicates, run in parallel and gathered into a result."""
