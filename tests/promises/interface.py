"""What programs may rely on, one fact to a line.

`python -m tests.promises.interface` adds new facts to interface.txt, and never removes one.
"""

import dataclasses
import inspect
import json
from pathlib import Path

import hubspec

RECORD = Path(__file__).with_name("interface.txt")
SCHEMAS = Path(hubspec.__file__).parents[1] / "docs" / "schemas"


def commands():
    from hubspec.cli import output
    from hubspec.cli.app import application

    for name in ("DONE", "FOUND_A_FAULT", "COULD_NOT_RUN", "INCOMPLETE"):
        yield f"exit {name} {getattr(output, name)}"
    root = application()
    for name, command in {"": root, **root.commands}.items():
        line = f"command hubspec {name}".strip()
        yield f"{line} needs {sorted(each.name for each in command.params if each.required)}"
        arguments = [each for each in command.params if each.param_type_name == "argument"]
        for position, each in enumerate(arguments, 1):
            yield f"{line} argument {position}" + " repeats" * (each.nargs == -1)
        for each in (each for each in command.params if each not in arguments):
            takes = "no value" if each.is_flag else "values" if each.multiple else "a value"
            default = f", by default {each.default}" * bool(each.default)
            yield from (f"{line} {flag} takes {takes}{default}" for flag in each.opts)


def _signature(name, function):
    parameters = inspect.signature(function).parameters.values()
    needed = [p.name for p in parameters if p.default is p.empty and "VAR" not in p.kind.name]
    yield f"api {name} needs {needed}"
    for position, each in enumerate(parameters, 1):
        place = f" at {position}" * (each.kind is each.POSITIONAL_OR_KEYWORD)
        yield f"api {name} takes {each.name}{place}" + f" = {each.default!r}" * (
            each.default is not each.empty
        )


def api():
    """Of a class, the members that docs/api.md names."""
    manual = (SCHEMAS.parent / "api.md").read_text(encoding="utf-8").splitlines()
    for name in hubspec.__all__:
        public = getattr(hubspec, name)
        if not inspect.isclass(public):
            yield from _signature(name, public)
            continue
        yield f"api class {name}"
        row = " ".join(line for line in manual if line.startswith("|") and f"`{name}`" in line)
        fields = dataclasses.fields(public) if dataclasses.is_dataclass(public) else ()
        for member in {*dir(public), *(each.name for each in fields)}:
            if f"`{member}`" in row:
                yield f"api {name}.{member}"
            elif f"`{member}(" in row:
                yield from _signature(f"{name}.{member}", getattr(public, member))


def _fields(path, schema):
    for word in ("type", "const", "$ref"):
        yield from [f"json {path} {word} {json.dumps(schema.get(word))}"] * (word in schema)
    yield from (f"json {path} may be {json.dumps(each)}" for each in schema.get("enum", ()))
    yield from (f"json {path} has {each}" for each in schema.get("required", ()))
    for group in ("properties", "$defs"):
        for name, inner in schema.get(group, {}).items():
            yield from _fields(f"{path}.{name}", inner)
    for group in ("items", "additionalProperties"):
        if isinstance(schema.get(group), dict):
            yield from _fields(f"{path}[]", schema[group])


def schemas():
    for path in SCHEMAS.glob("*.json"):
        yield from _fields(path.stem, json.loads(path.read_text(encoding="utf-8")))


def facts():
    return {*commands(), *api(), *schemas()}


def recorded():
    return set(RECORD.read_text(encoding="utf-8").splitlines())


if __name__ == "__main__":
    lines = sorted(recorded() | facts())
    RECORD.write_text("".join(f"{line}\n" for line in lines), encoding="utf-8", newline="\n")
