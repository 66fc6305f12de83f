"""Calls on the instrument service. A command goes in the caller's name, and into the log with its outcome."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from hashlib import sha256
from uuid import uuid4

import grpc
from sqlalchemy import select
from sqlalchemy.exc import SQLAlchemyError

from relayset.gateway._database import Database
from relayset.gateway._journal import Fact, log
from relayset.gateway._refusals import Refusal, key_reused, not_found, unavailable
from relayset.gateway._roles import Actor
from relayset.gateway._tables import LogRow
from relayset.grid._problems import InputError
from relayset.runtime._grpc_client import Unavailable
from relayset.runtime._instruments_client import Declined, InstrumentsClient
from relayset.v1 import instruments_pb2 as pb

_log = logging.getLogger(__name__)


class Guide:
    """Raises `Refusal`, or `InputError` for a test that the service will not plan."""

    def __init__(self, database: Database, client: InstrumentsClient) -> None:
        self._database, self._client = database, client

    def close(self) -> None:
        self._client.close()

    def instruments(self) -> Sequence[pb.Tester]:
        with _translated():
            return self._client.instruments()

    def tests(self, instrument: str, limit: int) -> Sequence[pb.GuidedTest]:
        with _translated():
            return self._client.tests(instrument, limit)

    def test(self, test_id: str) -> pb.GuidedTest:
        with _translated():
            return self._client.test(test_id)

    def start(self, actor: Actor, request: pb.StartTestRequest, key: str | None) -> tuple[pb.GuidedTest, bool]:
        """The test, and whether it is new. Its id follows from the key, so the service itself knows a repeat."""
        request.operator = actor.name
        request.test_id = sha256(f"{actor.name}\n{key}".encode()).hexdigest()[:32] if key else uuid4().hex
        subject = f"guided-tests/{request.test_id}"
        with self._database.read() as tx:
            earlier = tx.scalars(select(LogRow.detail).where(LogRow.subject == subject))
            new = all(detail.get("outcome") != "applied" for detail in earlier)
        with self._command(actor, "start", subject, instrument=request.instrument_id) as facts:
            test = self._client.start(request)
            facts["outcome"] = "applied" if new else "repeated"
        return test, new

    def confirm(self, actor: Actor, test_id: str, step: int, attempts: int) -> pb.ConfirmResponse:
        with self._command(actor, "confirm", f"guided-tests/{test_id}", step=step, attempts=attempts) as facts:
            answer = self._client.confirm(test_id, actor.name, step, attempts)
            facts["outcome"] = "applied" if answer.applied else "repeated"
        return answer

    def cancel(self, actor: Actor, test_id: str) -> pb.GuidedTest:
        with self._command(actor, "cancel", f"guided-tests/{test_id}"):
            return self._client.cancel(test_id, actor.name)

    def clear_alarm(self, actor: Actor, instrument: str, alarm: str, seen_off: bool) -> pb.Tester:
        with self._command(actor, "clear_alarm", f"instruments/{instrument}", alarm=alarm, seen_off=seen_off):
            return self._client.clear_alarm(instrument, alarm, actor.name, seen_off)

    @contextmanager
    def _command(self, actor: Actor, verb: str, subject: str, **detail: Fact) -> Iterator[dict[str, Fact]]:
        """The entry follows the command, so that a switch-off never waits for another writer of the database."""
        detail["outcome"] = "applied"
        try:
            with _translated():
                yield detail
        except Exception as error:
            refused = isinstance(error, InputError) or (isinstance(error, Refusal) and error.status < 500)
            detail["outcome"] = "refused" if refused else "unanswered"
            raise
        finally:
            try:
                with self._database.write() as tx:
                    log(tx, actor.name, f"command.{verb}", subject, None, **detail)
            except SQLAlchemyError:
                # The caller must still learn what the source is doing.
                _log.exception("a command is missing from the log", extra={"command": verb, "detail": detail})


@contextmanager
def _translated() -> Iterator[None]:
    try:
        yield
    except Declined as error:
        if error.code == grpc.StatusCode.NOT_FOUND:
            raise not_found("instrument or guided test", "仪器或引导测试") from error
        if error.code == grpc.StatusCode.ALREADY_EXISTS:
            raise key_reused() from error
        en = "The state of the test or of its instrument does not allow this: see `problems`."
        zh = "测试或仪器的当前状态不允许此操作，详见 `problems`。"
        raise Refusal(409, "wrong_state", en, zh, problems=error.problems) from error
    except Unavailable as error:
        _log.warning("the instrument service does not answer", extra={"error": repr(error)})
        raise unavailable("instrument service", "仪器服务") from error
