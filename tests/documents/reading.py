"""Documents read back as their readers would."""

import json
from html.parser import HTMLParser
from io import BytesIO

import openpyxl


def strict_json(text: str):
    def refuse(name):
        raise AssertionError(f"{name} is not JSON")

    return json.loads(text, parse_constant=refuse)


def workbook(content: bytes):
    return openpyxl.load_workbook(BytesIO(content))


def filled_rows(sheet) -> list[list]:
    return [[value for value in row if value is not None] for row in sheet.iter_rows(values_only=True)]


class Page(HTMLParser):
    """A page's tags, ids, links and visible text."""

    def __init__(self, html: str):
        super().__init__()
        self.tags, self.ids, self.links, self._text = set(), [], [], []
        self.feed(html)
        self.text = " ".join("".join(self._text).split())

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.ids += [value for name, value in attrs if name == "id"]
        self.links += [value for name, value in attrs if name in ("href", "src")]
        if tag in ("td", "th", "div", "br"):
            self._text.append(" ")

    def handle_data(self, data):
        self._text.append(data)
