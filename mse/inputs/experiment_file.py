"""Reading and writing experiments as TOML, with one clear message for what is wrong."""

import tomllib
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError

from mse.errors import InputError, located, suggestion
from mse.inputs.schema.base import Settings
from mse.inputs.schema.experiment import FORMAT, Experiment
from mse.inputs.text import read_text

Schema = TypeVar("Schema", bound=Settings)


def read_experiment(path: str | PathLike[str]) -> Experiment:
    """Read and validate an experiment file. Its paths are relative to the file."""
    path = Path(path)
    given = read_toml(path)
    with located(path):
        return validated(Experiment, given, path.parent)


def read_toml(path: Path) -> dict[str, Any]:
    """The keys of a TOML file whose `format` this version understands."""
    try:
        given = tomllib.loads(read_text(path))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path}: not valid TOML: {error}. Correct that line.") from None
    version = given.get("format")
    if version is None:
        raise InputError(f'{path}: add "format = {FORMAT}" as the first line.')
    if isinstance(version, int) and version > FORMAT:
        raise InputError(
            f"{path}: this is format {version}, and this version of fishery-mse reads up to "
            f"format {FORMAT}. Upgrade fishery-mse."
        )
    return given


def with_overrides(experiment: Experiment, **overrides: Any) -> Experiment:
    """A copy with some top-level keys changed; None leaves a key as it is."""
    changes = {key: value for key, value in overrides.items() if value is not None}
    return validated(Experiment, {**experiment.as_given(), **changes}) if changes else experiment


def as_toml(experiment: Experiment) -> str:
    """A file that gives the same experiment from any folder."""
    import tomlkit

    given = experiment.model_dump(mode="json", exclude_unset=True, exclude_none=True)
    fixed = {"format": FORMAT, "seed": experiment.seed, "replicates": experiment.replicates}
    return tomlkit.dumps({**fixed, **given})


def validated(schema: type[Schema], given: dict[str, Any], folder: Path = Path()) -> Schema:
    try:
        return schema.model_validate(given, context={"folder": folder})
    except ValidationError as error:
        raise InputError(_explained(error, given)) from None


def _explained(failure: ValidationError, given: dict[str, Any]) -> str:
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
