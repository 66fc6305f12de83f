"""Bytes into text: by byte-order mark, then as UTF-8, then as GB18030."""

import codecs

from relayset.formats._limits import refusal
from relayset.formats._places import Place
from relayset.grid._validation._draft import Draft, Record

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CURE = ("Save the file as UTF-8.", "请将文件另存为 UTF-8 编码。")


def decode(draft: Draft, content: bytes, file: str) -> str:
    line = 1
    for encoding in _candidates(content):
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError as error:
            line = max(line, content.count(b"\n", 0, error.start) + 1)
            continue
        text = text.lstrip("\ufeff").rstrip("\x1a\x00")
        if "\x00" in text:
            en, zh = "It is neither a workbook nor a text file.", "该文件既不是工作簿，也不是文本文件。"
            raise refusal(
                file, en, zh, "Give an xlsx, CSV, JSON or YAML file.", "请提供 xlsx、CSV、JSON 或 YAML 文件。"
            )
        if encoding == "gb18030" and not _everyday_chinese(text):
            en = "The file is not UTF-8. It was read as GB18030, which gave unusual characters."
            zh = "文件不是 UTF-8 编码，已按 GB18030 读取，其中有生僻字符。"
            draft.warn(Record(None, None, Place(file)), None, en, zh, *_CURE)
        return text
    en, zh = (
        f"Line {line} is not text in UTF-8, UTF-16 or GB18030.",
        f"第 {line} 行不是 UTF-8、UTF-16 或 GB18030 文本。",
    )
    raise refusal(file, en, zh, *_CURE)


def _candidates(content: bytes) -> tuple[str, ...]:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return (encoding,)
    even, odd = content[0:4000:2].count(0), content[1:4000:2].count(0)
    if max(even, odd) > min(len(content), 4000) / 20:  # the ASCII characters of UTF-16 with no mark
        return ("utf-16-le" if odd > even else "utf-16-be",)
    return ("utf-8", "gb18030")


def _everyday_chinese(text: str) -> bool:
    """Text in a Western code page often decodes as GB18030 too, but into characters outside GB 2312."""
    rare = [c for c in set(text) if c.isalpha() and not c.encode("gb2312", "ignore")]
    return len(rare) * 5 <= sum(not c.isascii() for c in set(text))
