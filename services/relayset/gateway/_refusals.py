"""Why a request is refused."""

from collections.abc import Iterable, Mapping

from relayset.grid._problems import InputError, Problem, Text


class Refusal(Exception):
    """An HTTP status, a code that programs can test, and a sentence for people."""

    def __init__(
        self,
        status: int,
        code: str,
        en: str,
        zh: str,
        headers: Mapping[str, str] | None = None,
        *,
        problems: Iterable[Problem] = (),
    ) -> None:
        super().__init__(en)
        self.status, self.code, self.detail, self.headers = status, code, Text(en, zh), dict(headers or {})
        self.problems = tuple(problems)


def not_found(en: str, zh: str) -> Refusal:
    return Refusal(404, "not_found", f"There is no such {en}.", f"{zh}不存在。")


def key_reused() -> Refusal:
    return Refusal(
        409,
        "key_reused",
        "This Idempotency-Key was used for a different request. Choose a new key.",
        "该 Idempotency-Key 已用于另一个请求，请换用新值。",
    )


def unavailable(en: str, zh: str) -> Refusal:
    said = (f"The {en} does not answer. Try again later.", f"{zh}无响应，请稍后重试。")
    return Refusal(503, "unavailable", *said, {"Retry-After": "5"})


def refused_input(message: Text, cure: Text, field: str | None = None) -> InputError:
    return InputError([Problem(message, cure, Text(field, field) if field else None, field=field)])
