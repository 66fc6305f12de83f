import subprocess
import sys
from importlib.metadata import version

import pytest

from relayset.cli._language import choose_language
from tests.cli.cases import DISTANCE


def test_version(run):
    assert run("--version") == (0, f"relayset {version('relayset')}\n", "")


def test_help_loads_no_engine():
    script = "import sys, relayset.cli; relayset.cli.main(['--help']); sys.exit('numpy' in sys.modules)"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True)
    assert done.returncode == 0
    assert b"equivalents" in done.stdout


@pytest.mark.parametrize(
    ("locale", "arguments", "lang"),
    [
        ("zh_CN.UTF-8", [], "zh"),
        ("de_DE", [], "en"),
        ("zh_CN.GBK", ["check", "--lang=en"], "en"),
        ("C", ["--lang", "zh", "check"], "zh"),
        ("C", ["check", "--", "--lang=zh"], "en"),
    ],
)
def test_language(monkeypatch, locale, arguments, lang):
    monkeypatch.setenv("LC_ALL", locale)
    assert choose_language(arguments) == lang


@pytest.mark.parametrize(
    "arguments",
    [[], ["settings"], ["faults", DISTANCE, "--method", "x"], ["check", ""], ["check", DISTANCE, "--lang", "fr"]],
)
def test_wrong_arguments_are_refused(run, arguments):
    code, out, err = run(*arguments)
    assert (code, out) == (2, "")
    assert "usage:" in err


def test_help_and_complaints_in_chinese(run):
    assert "定值单" in run("settings", "--help", "--lang", "zh").out
    assert "缺少参数：CASE" in run("--lang", "zh", "settings").err
