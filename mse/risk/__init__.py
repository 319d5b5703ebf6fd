"""Status calls and performance metrics, each with its Monte Carlo error."""
