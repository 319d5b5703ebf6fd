"""Where the files that ship with the package are."""

from pathlib import Path


def shipped_folder(name: str) -> Path:
    """A top-level folder of the repository, which a wheel carries inside the package."""
    package = Path(__file__).parent
    return package / name if (package / name).is_dir() else package.parent / name
