"""Whole jobs as single calls: what `mse` exports, and what the commands use."""
