"""The language and the form that a caller asks for."""

from collections.abc import Sequence

from fastapi import Request

from relayset.grid._problems import Lang

JSON, PROTOBUF = "application/json", "application/x-protobuf"


def _preferred(header: str, offers: Sequence[str]) -> str:
    """The offer with the highest weight, then the one named first, else the first offer. `zh` matches `zh-CN`."""
    best, most = offers[0], 0.0
    for item in header.lower().split(","):
        name, *parameters = (part.strip() for part in item.split(";"))
        try:
            weight = next((float(part[2:]) for part in parameters if part.startswith("q=")), 1.0)
        except ValueError:
            continue
        for offer in offers:
            if offer in (name, name.partition("-")[0]) and weight > most:
                best, most = offer, weight
    return best


def language(request: Request) -> Lang:
    asked = request.query_params.get("lang") or request.headers.get("accept-language", "")
    return "zh" if _preferred(asked, ("en", "zh")) == "zh" else "en"


def wants_protobuf(request: Request) -> bool:
    return _preferred(request.headers.get("accept", ""), (JSON, PROTOBUF)) == PROTOBUF
