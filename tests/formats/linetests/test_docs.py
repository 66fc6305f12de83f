"""docs/linetest-record.md lists the fields and limits that the code has, and its example reads."""

from pathlib import Path

import pytest

from relayset.formats._describe import span
from relayset.formats._limits import MAX_BYTES, MAX_CELLS, MAX_UNPACKED_BYTES
from relayset.formats._linetest import load_linetest_bytes
from relayset.formats._linetest._measurements import MAX_VALUES
from relayset.formats._linetest._tables import ACROSS, MAX_ROWS, PARTS
from relayset.formats._waveforms._recording import MAX_SAMPLES

PAGE = Path(__file__).parents[3] / "docs" / "linetest-record.md"


def field_rows(table) -> list[str]:
    rows = []
    for field in (field for field in table.fields if field not in ACROSS):
        words = ", ".join(
            f"`{value}` {field.spell(value, 'zh')}".removesuffix(f" {value.upper()}") for value in field.choices
        )
        note = " ".join(["Required."] * field.required + ([field.note.en] if field.note else []))
        rows.append(f"| `{field.name}` | {field.header('zh')} | {words or span(field)} | {note} |")
    return rows


def section(heading: str) -> str:
    return PAGE.read_text("utf-8").split(f"# {heading}\n")[1].split("\n#")[0]


@pytest.mark.parametrize("table", PARTS.values(), ids=list(PARTS))
def test_fields(table):
    lines = section(f"`{table.name}` {table.label.zh}").splitlines()
    assert [line for line in lines if line.startswith("| `")] == field_rows(table)


def test_limits():
    limits = (MAX_BYTES // 10**6, MAX_UNPACKED_BYTES // 10**6, MAX_ROWS, MAX_SAMPLES, MAX_CELLS, MAX_VALUES)
    stated = [line.split("|")[2].split()[0] for line in section("Limits").splitlines() if line.startswith("| ")]
    assert stated[1:] == [f"{limit:,}" for limit in limits]


def test_the_example_loads():
    example = PAGE.read_text("utf-8").split("```yaml\n")[1].split("```")[0]
    test = load_linetest_bytes(example.encode(), "test.yaml")
    assert (len(test.measurements), test.warnings) == (4, ())
