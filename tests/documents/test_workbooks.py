from dataclasses import replace

import pytest

from relayset.documents import _xlsx
from relayset.documents._figures import Figure
from relayset.documents._settings_tables import findings_table, full_table
from relayset.documents._sheet import setting_sheet
from relayset.documents._table import Table
from relayset.documents._xlsx import tables_workbook
from tests.documents.reading import filled_rows, workbook
from tests.documents.sample import AWKWARD, sample


def sheet_of(dossier, name):
    return workbook(setting_sheet(dossier, dossier.devices[name])).active


def summary_of(dossier):
    return workbook(tables_workbook([full_table(dossier), findings_table(dossier)], "", "0", dossier.lang))


def test_a_sheet_has_its_device_values_findings_and_signatures():
    dossier = sample(lang="zh")
    sheet = sheet_of(dossier, "R1")
    rows = filled_rows(sheet)
    assert rows[1] == ["厂站", "城东电网", "保护装置", "R1"]
    assert ["CT 变比", "600 A / 5 A", "PT 变比", "110 kV / 100 V"] in rows
    assert ["算例", "城东电网", "算例摘要", dossier.digest] in rows
    assert [2, "II 段（人工指定）", 22, 2.4, 0.3, "投入", "是", "否"] in rows
    assert [4, "I 段", 1495.2, 12.46, 0, "退出", "是", "—"] in rows
    assert sum(73 in row for row in rows) == 1
    assert [row[0] for row in rows if "Cannot wait" in str(row)] == ["错误", "提示"]
    assert rows[-7:-4] == [["计算", "审核", "批准"], ["签名"], ["日期"]]
    assert (sheet.page_setup.paperSize, sheet.sheet_properties.pageSetUpPr.fitToPage) == (9, True)


@pytest.mark.parametrize("count", range(22, 30))
def test_no_page_break_cuts_the_signatures(count):
    dossier = sample("R1")
    result = replace(dossier.result, settings=dossier.result.settings[:1] * count, findings=dossier.result.findings * 5)
    sheet = sheet_of(replace(dossier, result=result), "R1")
    signature = next(cell.row for cell in sheet["A"] if cell.value == "Signature")
    (last_of_first_page,) = [entry.id for entry in sheet.row_breaks.brk]
    assert last_of_first_page not in (signature - 1, signature)


@pytest.mark.parametrize("name", AWKWARD)
def test_names_stay_text(name):
    dossier = sample(name, name=name)
    for sheet in (sheet_of(dossier, name), *summary_of(dossier)):
        cells = [cell for row in sheet.iter_rows() for cell in row]
        assert name in [cell.value for cell in cells]
        assert not any(cell.data_type == "f" or cell.hyperlink for cell in cells)


def test_the_summary_has_a_row_for_each_stage_and_finding():
    settings, findings = summary_of(sample())
    header, *rows = list(settings.iter_rows(min_row=3, values_only=True))
    second = dict(zip(header, rows[1], strict=True))
    assert len(rows) == 6
    assert (second["Secondary"], second["Sensitivity, own line"], second["Pinned"]) == (2.4, 1.3996, "Yes")
    assert [row[0] for row in filled_rows(findings)[3:]] == ["Error", "Error", "Note", "Note"]


def test_a_long_table_continues_on_another_sheet(monkeypatch):
    monkeypatch.setattr(_xlsx, "_ROWS_A_SHEET", 2)
    table = Table("T", ["x"], [[Figure(value, 0)] for value in (1, 2, float("inf"))])
    book = workbook(tables_workbook([table], "", "0", "en"))
    assert {sheet.title: filled_rows(sheet)[3:] for sheet in book} == {"T": [[1], [2]], "T 2": [["∞"]]}
