"""One study on a thread of its own, with its faults from the short-circuit service."""

from concurrent.futures import Future
from contextvars import copy_context
from threading import Thread

from relayset.runtime._faults_client import FaultsClient
from relayset.runtime._wire_case import read_case
from relayset.runtime._wire_settings import result_message
from relayset.settings._study import calculate
from relayset.v1 import case_pb2
from relayset.v1 import settings_pb2 as pb


class _Abandoned(Exception):
    pass


class Run:
    """It starts at once. `progress` may be read at any time."""

    def __init__(self, case: case_pb2.Case, faults: FaultsClient) -> None:
        self.progress = pb.Progress()
        self.result: Future[pb.StudyResult] = Future()
        self._wanted = True
        Thread(target=copy_context().run, args=(self._work, case, faults), daemon=True).start()

    def abandon(self) -> None:
        """Stop at the next step."""
        self._wanted = False

    def _work(self, message: case_pb2.Case, faults: FaultsClient) -> None:
        self.result.set_running_or_notify_cancel()
        try:
            case = read_case(message)
            self.result.set_result(result_message(calculate(case, faults.of(case), self._advance)))
        except _Abandoned:
            self.result.set_result(pb.StudyResult())
        except Exception as error:
            self.result.set_exception(error)

    def _advance(self, done: int, total: int) -> None:
        if not self._wanted:
            raise _Abandoned
        self.progress = pb.Progress(done=done, total=total)
