"""What makes two runs the same run: the experiment, its inputs' contents, and the code."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

import mse
from mse.inputs.study import Study

Identity = dict[str, Any]

_CONTENT = "sha256:"
_LIBRARIES = ("numpy", "scipy", "numba")
# These only pass tallies along, so changing them cannot change a stored block.
_AROUND_THE_MODEL = {"api", "cli", "execution", "experiments", "report", "verification"}


def identify(study: Study) -> Identity:
    """Leaves out the replicates, which may be raised, and the places where the inputs lie."""
    settings = study.experiment.model_dump(mode="json", exclude={"replicates"})
    contents = {path: _CONTENT + digest for path, digest in study.input_hashes.items()}
    return {
        "experiment": with_paths_replaced(settings, contents),
        "software": {
            "fishery-mse": f"{mse.__version__}+{_model_source_hash()[:8]}",
            **{name: version(name) for name in _LIBRARIES},
        },
    }


def fingerprint(identity: Identity) -> str:
    # Keys are not sorted: the order of a model's parameters can be the order of their draws.
    return hashlib.sha256(json.dumps(identity).encode()).hexdigest()


def with_paths_replaced(value: Any, replacements: Mapping[str, str]) -> Any:
    """A copy of an experiment's keys, wherever in them its absolute paths stand."""
    if isinstance(value, dict):
        return {key: with_paths_replaced(item, replacements) for key, item in value.items()}
    if isinstance(value, list):
        return [with_paths_replaced(item, replacements) for item in value]
    return replacements.get(value, value) if isinstance(value, str) else value


def what_changed(before: Identity, now: Identity, most: int = 4) -> str:
    changes = [change for part in now for change in _changes("", before.get(part), now[part])]
    more = [f"and {len(changes) - most} more"] if len(changes) > most else []
    return "; ".join(changes[:most] + more)


def _changes(key: str, before: Any, now: Any) -> Iterator[str]:
    if isinstance(before, dict) and isinstance(now, dict):
        for inner in {**before, **now}:
            yield from _changes(f"{key}.{inner}".lstrip("."), before.get(inner), now.get(inner))
        if before.keys() == now.keys() and list(before) != list(now):
            yield f"the keys of {key} are in another order"
    elif isinstance(before, list) and isinstance(now, list) and _holds_tables(before + now):
        if len(before) != len(now):
            yield f"{key} had {len(before)} tables and now has {len(now)}"
        else:
            for number, pair in enumerate(zip(before, now, strict=True), start=1):
                yield from _changes(f"{key}[{number}]", *pair)
    elif json.dumps(before) != json.dumps(now):
        if _CONTENT in str(before) and _CONTENT in str(now):
            yield f"the contents of {key} differ"
        else:
            yield f"{key} was {_shown(before)} and is now {_shown(now)}"


def _holds_tables(items: list[Any]) -> bool:
    return any(isinstance(item, dict) for item in items)


def _shown(value: Any) -> str:
    if value is None or isinstance(value, dict) or str(value).startswith(_CONTENT):
        return "unset" if value is None else "given"
    text = json.dumps(value, ensure_ascii=False)
    return text if len(text) <= 60 else f"{text[:57]}..."


@cache
def _model_source_hash() -> str:
    """A checkout changes without a new version number, so the source itself is hashed."""
    package, digest = Path(mse.__file__).parent, hashlib.sha256()
    for parts in sorted(file.relative_to(package).parts for file in package.rglob("*.py")):
        if parts[0] not in _AROUND_THE_MODEL:
            digest.update(package.joinpath(*parts).read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()
