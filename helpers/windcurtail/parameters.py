"""A notebook's parameters, and the conversion of command-line text to their declared types."""

import ast
import json
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from windcurtail.checks import InputError

_TRUTH = {"true": True, "yes": True, "on": True, "1": True, "false": False, "no": False, "off": False, "0": False}
_EXPECTED = {
    "int": "a whole number",
    "float": "a number, written with a decimal point",
    "bool": "true or false",
    "list": 'a list, such as 5,6 or ["07-01", "10-31"]',
    "dict": 'name=value pairs joined by commas, or JSON such as {"wind_speed_ms": "WS 80m"}',
}


@dataclass(frozen=True)
class Parameter:
    """One line of a notebook's `parameters` cell: `name: annotation = default  # meaning`."""

    name: str
    annotation: str
    default: str
    meaning: str

    def parse(self, text: str) -> Any:
        """The value that `text` stands for. Text for a `str` parameter stays text, whatever it looks like."""
        kinds = [kind.strip() for kind in self.annotation.split("|")]
        if "None" in kinds and text.strip().lower() in {"none", "null", ""}:
            return None
        for kind in kinds:
            try:
                return _convert(kind, text)
            except (ValueError, KeyError):
                continue
        expected = _EXPECTED.get(kinds[0].partition("[")[0], self.annotation)
        raise InputError(f"{self.name} must be {expected}; got {text!r}.")


def parameters_of(notebook: Mapping[str, Any]) -> dict[str, Parameter]:
    """The parameters that a notebook declares. One without an annotation takes the type of its default."""
    found = {}
    for cell in notebook["cells"]:
        if "parameters" not in cell["metadata"].get("tags", []):
            continue
        source = "".join(cell["source"])  # a list of lines in the file, and one text once nbformat has read it
        lines = source.splitlines()
        for statement in ast.parse(source).body:
            match statement:
                case ast.AnnAssign(target=ast.Name(id=name), annotation=declared, value=ast.expr() as default):
                    annotation = ast.unparse(declared)
                case ast.Assign(targets=[ast.Name(id=name)], value=default):
                    annotation = _type_of(default)
                case _:
                    continue
            meaning = lines[(statement.end_lineno or statement.lineno) - 1].partition("  # ")[2]
            found[name] = Parameter(name, annotation, ast.unparse(default), meaning)
    return found


def _type_of(default: ast.expr) -> str:
    try:
        kind = type(ast.literal_eval(default)).__name__
    except ValueError:
        kind = "NoneType"
    return {"NoneType": "int | float | str | None", "int": "int | float", "tuple": "list"}.get(kind, kind)


def _convert(kind: str, text: str) -> Any:
    outer, _, inner = kind.removesuffix("]").partition("[")
    if outer == "str":
        return text
    if outer == "bool":
        return _TRUTH[text.strip().lower()]
    if outer in {"int", "float"}:
        number = float(text)
        if math.isfinite(number) and (outer == "float" or number.is_integer()):
            return number if outer == "float" else int(number)
    elif outer == "list":
        items = json.loads(text) if text.lstrip().startswith("[") else [item.strip() for item in text.split(",")]
        return [_convert(inner, str(item)) if inner else item for item in items]
    elif outer == "dict":
        if text.lstrip().startswith("{"):
            return json.loads(text)
        pairs = (pair.split("=", 1) for pair in text.split(","))
        return {key.strip(): _convert(inner.partition(", ")[2] or "str", value.strip()) for key, value in pairs}
    raise ValueError(text)
