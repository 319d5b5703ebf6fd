"""Stock Synthesis: its report, its groups of fish, and what it says of itself."""
