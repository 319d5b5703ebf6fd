"""Reading a user's file, with a clear error if it cannot be read."""

from pathlib import Path

from mse.errors import InputError, suggestion


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except FileNotFoundError:
        raise missing_file(path) from None
    except OSError as error:
        reason = "it is a folder" if path.is_dir() else error.strerror
        raise InputError(f"{path}: cannot be read ({reason}). Give a readable file.") from None


def missing_file(path: Path) -> InputError:
    beside = [each.name for each in path.parent.glob(f"*{path.suffix}")] if path.suffix else []
    hint = suggestion(path.name, beside)
    advice = hint if hint.startswith("Did") else "Check the path."
    return InputError(f"{path}: no such file. {advice}")


def read_text(path: Path) -> str:
    """The file's text, with any line ends turned into newlines."""
    try:
        text = read_bytes(path).decode("utf-8-sig")
    except UnicodeDecodeError as error:
        raise InputError(
            f"{path}: byte {error.start} is not UTF-8 text. Save the file as UTF-8."
        ) from None
    return text.replace("\r\n", "\n").replace("\r", "\n")
