"""The `mse` command: arguments in, one library call, output out."""
