"""Speed and memory, as ratios measured in one run. Each module has a `measure` function."""
