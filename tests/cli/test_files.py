import pytest

from relayset.formats import load_case
from tests.cli.cases import DISTANCE, changed


def test_check_counts_what_it_read(run):
    code, out, _ = run("check", DISTANCE)
    assert code == 0
    assert "7 buses, 1 source, 1 generator, 3 lines, 3 transformers, 2 modes, 3 relays" in out


@pytest.mark.parametrize("command", ["check", "settings", "faults", "equivalents"])
def test_every_problem_is_listed(run, tmp_path, command):
    def spoil(data):
        data["lines"][0]["to_bus"] = "nowhere"
        data["relays"][1]["line"] = "none\x1b[2J"

    code, out, err = run(command, changed(tmp_path, spoil))
    assert (code, out) == (2, "")
    assert "nowhere" in err and err.count("error: ") >= 2
    assert "\x1b" not in err


@pytest.mark.parametrize("name", ["missing.xlsx", "junk.xlsx", "junk.json"])
def test_an_unreadable_file_is_refused(run, tmp_path, name):
    if name.startswith("junk"):
        (tmp_path / name).write_bytes(b"\x00\xff{")
    code, _, err = run("check", tmp_path / name, "--lang", "zh")
    assert code == 2
    assert err.startswith("错误：") and name in err


@pytest.mark.parametrize("name", ["电网.xlsx", "case.yaml", "tables"])
def test_convert(run, tmp_path, name):
    assert run("convert", DISTANCE, tmp_path / name, "--lang", "zh").code == 0
    assert load_case(tmp_path / name) == load_case(DISTANCE)


def test_convert_keeps_its_input(run, tmp_path):
    path = changed(tmp_path, lambda data: None)
    before = path.read_bytes()
    assert run("convert", path, path).code == 2
    assert path.read_bytes() == before
    assert run("convert", path, path, "--force").code == 0


def test_a_template_replaces_a_file_only_by_force(run, tmp_path):
    path = tmp_path / "grid.xlsx"
    path.write_bytes(b"a week's work")
    code, _, err = run("template", path)
    assert (code, path.read_bytes()) == (2, b"a week's work")
    assert "--force" in err
    assert run("template", path, "--force").code == 0
    assert path.read_bytes().startswith(b"PK")


@pytest.mark.parametrize("command", [["template"], ["convert", DISTANCE]])
def test_an_unwritable_file_is_refused(run, tmp_path, command):
    (tmp_path / "file").touch()
    code, _, err = run(*command, tmp_path / "file/grid.xlsx")
    assert code == 2
    assert "file" in err
