"""docs/case.md lists the tables, fields, coefficients and limits that the code has."""

import re
from math import inf
from pathlib import Path

import pytest

from relayset.formats import _cells, _limits
from relayset.formats._describe import span
from relayset.formats._load import load_bytes
from relayset.formats._tables import FAULTS, TABLES, defaults
from relayset.grid._coefficients import MEANINGS
from relayset.grid._validation._draft import MAX_PROBLEMS

PAGE = Path(__file__).parents[2] / "docs" / "case.md"


def default(table, field) -> str:
    value = defaults(table.name).get(field.name)
    if field.required:
        return "required" + "".join(f", or `{name}`" for name in field.instead)
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:g}" if isinstance(value, int | float) else str(value or "")


def field_rows(table) -> list[str]:
    rows = []
    for field in table.fields:
        words = ", ".join(f"`{value}` {field.spell(value, 'zh')}".removesuffix(f" {value}") for value in field.choices)
        takes = "yes, no" if field.kind == "flag" else "a coefficient" if field.name == "coefficient" else words
        cells = (field.header("zh"), takes or span(field), default(table, field), field.note.en if field.note else "")
        if field.name not in MEANINGS:
            rows.append(f"| `{field.name}` | {' | '.join(cells)} |")
    return rows


def coefficient_rows() -> list[str]:
    rows = []
    for name, meaning in MEANINGS.items():
        field, (low, high) = TABLES["study"].by_name[name], meaning.standard
        standard = "" if low == -inf else f"≥ {low:g}" if high == inf else f"{low:g} … {high:g}"
        cells = (*meaning.label, default(TABLES["study"], field), span(field), standard, meaning.clause)
        rows.append(f"| `{name}` | {' | '.join(cells)} |")
    return rows


def section(heading: str) -> list[str]:
    text = PAGE.read_text("utf-8").split(f"# {heading}\n")[1].split("\n#")[0]
    return [line for line in text.splitlines() if line.startswith("| `")]


@pytest.mark.parametrize("table", [*TABLES.values(), FAULTS], ids=lambda table: table.name)
def test_fields(table):
    assert section(f"`{table.name}` {table.label.zh}") == field_rows(table)


def test_coefficients():
    assert section("Coefficients") == coefficient_rows()


def test_limits():
    text = PAGE.read_text("utf-8").split("# Limits\n")[1].split("\n#")[0]
    stated = [int(number.replace(",", "")) for number in re.findall(r"\| ([\d,]+)", text)]
    megabytes = [_limits.MAX_BYTES / 1e6, _limits.MAX_UNPACKED_BYTES / 1e6]
    assert stated == [*megabytes, _limits.MAX_ROWS, _limits.MAX_CELLS, _cells.MAX_ID, _cells.MAX_TEXT, MAX_PROBLEMS]


def test_the_example_loads():
    example = PAGE.read_text("utf-8").split("```yaml\n")[1].split("```")[0]
    case = load_bytes(example.encode(), "case.yaml")
    assert (len(case.relays), case.warnings) == (1, ())
