"""Lists in pages. A cursor names the last item seen, so items that are added meanwhile shift nothing."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import islice
from typing import Annotated, Any, Generic, TypeVar

from fastapi import Depends, Query
from pydantic import BaseModel, Field
from sqlalchemy import BigInteger, Select, literal
from sqlalchemy.orm import InstrumentedAttribute, Session

from relayset.gateway._config import MAX_PAGE

_Item = TypeVar("_Item")
_Row = TypeVar("_Row")

NewestFirst = Annotated[bool, Query(description="Turn the order round.")]


class Page(BaseModel, Generic[_Item]):
    items: list[_Item]
    next_cursor: str | None = Field(description="Pass it as `cursor` for the next page. Null on the last.")


@dataclass(frozen=True)
class Window:
    limit: int
    cursor: int | None

    def of_rows(
        self,
        tx: Session,
        query: Select[_Row],
        key: InstrumentedAttribute[int],
        show: Callable[[_Row], Any],
        newest_first: bool,
    ) -> dict[str, Any]:
        if self.cursor is not None:
            seen = literal(self.cursor, BigInteger)
            query = query.where(key < seen if newest_first else key > seen)
        rows = tx.scalars(query.order_by(key.desc() if newest_first else key).limit(self.limit + 1)).all()
        cursor = str(getattr(rows[self.limit - 1], key.key)) if len(rows) > self.limit else None
        return {"items": [show(row) for row in rows[: self.limit]], "next_cursor": cursor}

    def of_items(self, items: Iterable[_Row], show: Callable[[_Row], Any]) -> dict[str, Any]:
        """For a list that never changes."""
        start = self.cursor or 0
        found = list(islice(items, start, start + self.limit + 1))
        cursor = str(start + self.limit) if len(found) > self.limit else None
        return {"items": [show(item) for item in found[: self.limit]], "next_cursor": cursor}


async def _window(
    limit: Annotated[int, Query(ge=1, le=MAX_PAGE)] = 100,
    cursor: Annotated[str | None, Query(pattern=r"^[0-9]{1,18}$", description="A page's `next_cursor`.")] = None,
) -> Window:
    return Window(limit, None if cursor is None else int(cursor))


Paging = Annotated[Window, Depends(_window)]
