from relayset.documents._figures import Figure
from relayset.documents._table import Table
from relayset.documents._terminal import Screen, settings_lines, table_lines
from relayset.documents._text import width
from tests.documents.sample import sample


def test_columns_align_with_chinese_names():
    table = Table("T", ["母线", "kA"], [["城东变110", Figure(1.5, 2)], ["B", Figure(12, 2)]])
    lines = "".join(table_lines(table, Screen())).splitlines()[2:6]
    assert lines[2:] == ["城东变110   1.50", "B          12.00"]
    assert {width(line) for line in lines} == {16}


def test_errors_come_first_and_the_totals_last():
    text = "".join(settings_lines(sample(), Screen()))
    assert text.index("Errors (2)") < text.index("Notes (2)")
    assert "Warnings" not in text
    assert text.endswith("2 devices, 6 stages (4 in service); 2 errors, 0 warnings, 2 notes.\n")


def test_a_sensitivity_that_falls_short_never_reads_as_enough():
    assert "1.3996 < 1.4" in "".join(settings_lines(sample(), Screen()))


def test_names_cannot_steer_the_terminal():
    text = "".join(settings_lines(sample("R\x1b[2J\r\x9b1", lang="zh", name="a\x07"), Screen(40)))
    assert r"R\x1b[2J \x9b1" in text
    assert not set(text) & set("\x1b\r\x9b\x07")
