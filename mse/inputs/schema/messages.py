"""From pydantic's list of errors to one message in the user's terms."""

from typing import Any

from pydantic import ValidationError

from mse.errors import suggestion


def explained(failure: ValidationError, given: dict[str, Any]) -> str:
    errors = failure.errors()
    where = _where(errors[0]["loc"], given)
    # A key that takes a number or a list fails both ways; only the way that was meant is of use.
    same_key = [error for error in errors if _where(error["loc"], given).startswith(where)]
    error = max(same_key, key=lambda each: (not isinstance(each["input"], list), len(each["loc"])))
    if not isinstance(errors[0]["input"], list):
        error = errors[0]
    where, value, kind = _where(error["loc"], given), error["input"], error["type"]
    if kind == "missing":
        problem = f'the key "{error["loc"][-1]}" is missing. Add it.'
    elif kind == "value_error":
        problem = str(error["ctx"]["error"])
    elif kind == "literal_error" and isinstance(value, str):
        choices = error["ctx"]["expected"].replace(" or ", ", ").replace("'", "").split(", ")
        problem = f'"{value}" is not known. {suggestion(value, choices)}'
    elif kind == "list_type" and isinstance(value, dict):
        problem = f"write [[{error['loc'][-1]}]], with double brackets."
    else:
        wanted = error["msg"].replace("Input should", "it must").replace("valid ", "")
        problem = f"{value!r:.60} will not do: {wanted}."
    return f"{where}: {problem}" if where else problem


def _where(location: tuple[int | str, ...], given: Any) -> str:
    """The part of pydantic's location that the user wrote, such as `procedure 2, spr`."""
    words: list[str] = []
    for step in location:
        if isinstance(given, dict) and step in given:
            given = given[step]
            words.append(f"[{step}]" if isinstance(given, dict) and not words else str(step))
        elif isinstance(given, list) and isinstance(step, int):
            given = given[step]
            named = isinstance(given, dict) and given.get("name")
            words.append(f'"{named}"' if named else f"(number {step + 1})")
    return " ".join(words)
