"""The JSON Schema and the reader agree on keys, words and ranges."""

import copy
import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import jsonschema
import pytest
import yaml
from command_line import BUILD, DATA, EXAMPLES, ROOT, setcbf
from update_keys import current_texts

SCHEMA = json.loads((ROOT / "schema" / "problem.schema.json").read_text())
VALIDATOR = jsonschema.Draft7Validator(SCHEMA)
BOX = {"lower": -1, "upper": 1}
# It has every mapping that the schema knows.
PROBLEM = {
    "system": {"A": [[0.5, 0], [0, 0.5]], "B": "[1; 1]", "dt": 1},
    "constraints": {
        "state": {"discs": [{"of": ["x1", "x2"], "radius": 1, "sides": 8}]},
        "input": BOX,
        "input_rate": BOX,
    },
    "disturbance": {"lower": -0.01, "upper": 0.01},
    "equilibrium": {"x": [0, 0]},
    "safe_set": {"terminal": BOX},
    "filter": {"alpha": {"power": 1}},
    "simulation": {"u_des": {"gain": [1, 1]}},
}
Keys = tuple[str | int, ...]


def alternatives(schema: Any) -> Iterator[Any]:
    if "$ref" in schema:
        schema = SCHEMA["definitions"][schema["$ref"].split("/")[-1]]
    yield schema
    for part in schema.get("anyOf", []) + schema.get("allOf", []):
        yield from alternatives(part)


def mappings(value: Any, schema: Any, path: Keys = ()) -> Iterator[tuple[Keys, Any]]:
    """The place of each mapping in the value, and its properties in the schema."""
    for form in alternatives(schema):
        if isinstance(value, list) and "items" in form:
            yield from mappings(value[0], form["items"], (*path, 0))
        if isinstance(value, dict) and set(value) <= set(form.get("properties", [])):
            yield path, form["properties"]
            for key, member in value.items():
                yield from mappings(member, form["properties"][key], (*path, key))


MAPPINGS = dict(mappings(PROBLEM, SCHEMA))


def refusal(path: Keys, key: str, value: Any, folder: Path) -> str:
    """What the command says about a change that the schema must refuse too."""
    problem: Any = json.loads(json.dumps(PROBLEM))
    parent = problem
    for step in path:
        parent = parent[step]
    parent[key] = copy.deepcopy(value)
    assert not VALIDATOR.is_valid(problem), (path, key, value)
    (folder / "p.json").write_text(json.dumps(problem))
    return setcbf("design", folder / "p.json", "-o", folder / "f.json", status=2).stderr


def test_the_schema_and_the_manual_are_those_of_the_table() -> None:
    for file, text in current_texts(BUILD).items():
        assert file.read_text(encoding="utf-8") == text, "run scripts/update-keys"


def test_the_schema_accepts_every_shipped_problem() -> None:
    VALIDATOR.check_schema(SCHEMA)
    VALIDATOR.validate(PROBLEM)
    files = [*EXAMPLES.glob("*.yaml"), *DATA.glob("known/*.yaml"), *DATA.glob("cases/*/*.yaml")]
    files.append(DATA / "windy_cart.yaml")
    assert len(files) >= 18 and len(MAPPINGS) == 15
    for file in files:
        VALIDATOR.validate(yaml.safe_load(file.read_text()))


@pytest.mark.parametrize("path", MAPPINGS, ids=str)
def test_both_know_the_same_keys(path: Keys, tmp_path: Path) -> None:
    listed = refusal(path, "no_such_key", 1, tmp_path).split("The keys here are ")[1]
    assert set(re.findall(r"[$\w]+", listed)) == set(MAPPINGS[path])


@pytest.mark.parametrize("path", MAPPINGS, ids=str)
def test_both_refuse_the_same_words_and_numbers(path: Keys, tmp_path: Path) -> None:
    for key, schema in MAPPINGS[path].items():
        if "enum" in schema:
            listed = refusal(path, key, "no_such_word", tmp_path).split("one of ")[1]
            assert set(re.findall(r"\w+", listed)) == set(schema["enum"])
        for bound, step in (("minimum", -1), ("exclusiveMinimum", 0), ("maximum", 1)):
            if bound in schema:
                message = refusal(path, key, schema[bound] + step, tmp_path)
                assert key in message
                if bound == "maximum":
                    assert re.search(rf"\b{schema[bound]}\b", message.replace(",", ""))
