"""`python -m mse`, the same as `mse`."""

from mse.cli.app import main

if __name__ == "__main__":
    main()
