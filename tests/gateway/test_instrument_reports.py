"""The gateway's side of the instruments' reports, with the test in the instrument service's place."""

import json

from nats.js.errors import KeyNotFoundError

from relayset.runtime import _broker
from relayset.v1 import instruments_pb2 as pb
from tests.gateway.harness import Running, ok, on_broker, refusal
from tests.gateway.records import as_message, record
from tests.gateway.test_jobs import messages
from tests.support.broker import until
from tests.support.services import metric


def ended(name, state=pb.GUIDED_STATE_FINISHED, readings=True, **more):
    test = pb.GuidedTest(id=name, instrument_id="t1", operator="field", state=state, **more)
    return pb.InstrumentReport(report_id=name, ended={"test": test, "linetest_object": name if readings else ""})


def send(broker, *reports, **objects):
    """Returns once the gateway has handled them all."""

    async def publish(js):
        for name, data in objects.items():
            await _broker.put_object(js, _broker.LINETESTS_BUCKET, name, as_message(data).SerializeToString())
        for one in reports:
            await js.publish(_broker.LINETESTS_SUBJECT, one if isinstance(one, bytes) else one.SerializeToString())

    on_broker(broker, publish)
    until(lambda: not messages(broker, _broker.REPORTS_STREAM), "the reports to be handled")


def stored(broker, name, forget=False):
    async def look(js):
        bucket = await js.key_value(_broker.STORED_BUCKET)
        try:
            return await (bucket.delete(name) if forget else bucket.get(name))
        except KeyNotFoundError:
            return None

    return on_broker(broker, look)


def events(broker):
    found = [json.loads(message.data) for message in messages(broker, _broker.EVENTS_STREAM)]
    return [(event["type"], event["subject"]) for event in found if event["data"]["case"] is None]


def ready(api, broker):
    """An event has gone out, so the streams and buckets are there."""
    api.upload()
    until(lambda: messages(broker, _broker.EVENTS_STREAM), "the broker")


def test_a_finished_test_is_stored_once_by_two_replicas_and_reduced(new_database, broker, reduction):
    url, settings = new_database(), {"REDUCTION_TARGET": reduction.address, "GRPC_PATIENCE_S": 60}
    with Running(url, broker, **settings) as api, Running(url, broker, **settings):
        ready(api, broker)
        send(broker, b"\xff", pb.InstrumentReport(report_id="a b", alarm_raised={}), ended("first"))
        assert (api.items("/linetests"), stored(broker, "first")) == ([], None)

        send(broker, *[ended("first", reference="工单 7")] * 6, first=record())
        (test,) = until(lambda: api.items("/linetests", state="reduced", instrument="t1"), "the reduction")
        assert (test["id"], test["created_by"], test["reference"]) == ("first", "field", "工单 7")
        assert refusal(api.get("/linetests/first/file")) == (404, "not_found")
        until(lambda: len(events(broker)) > 1 and stored(broker, "first"), "the answer")

        stored(broker, "first", forget=True)
        send(broker, ended("first"))
        until(lambda: stored(broker, "first"), "the answer again")
        assert events(broker) == [(f"relayset.linetest.{verb}", "linetests/first") for verb in ("finished", "reduced")]


def test_a_test_that_did_not_finish_keeps_the_readings_that_it_has(sqlite, broker):
    with Running(sqlite, broker) as api:
        ready(api, broker)
        failed = ended("empty", pb.GUIDED_STATE_FAILED, readings=False, reason={"en": "No\0answer."})
        send(broker, ended("half", pb.GUIDED_STATE_CANCELLED), failed, failed, half=record("positive"))
        until(lambda: stored(broker, "half") and stored(broker, "empty"), "the answers")
        assert [(one["id"], one["ending"], one["state"]) for one in api.items("/linetests")] == [
            ("half", "cancelled", "waiting")
        ]
        assert len(ok(api.get("/linetests/half/record"))["measurements"]) == 4
        (entry,) = api.items("/log", action="linetest.failed")
        assert (entry["subject"], entry["detail"]["reason"]) == ("guided-tests/empty", "No\\x00answer.")


def test_alarms_are_announced_once_and_counted_in_any_order(new_database, broker):
    def alarm(name, kind):
        body = {"id": name, "instrument_id": "t1", "cleared_by": "field"}
        return pb.InstrumentReport(report_id=f"{name}-{kind}", **{f"alarm_{kind}": body})

    with Running(new_database(), broker) as api:
        ready(api, broker)
        send(broker, alarm("a", "cleared"), alarm("a", "raised"), alarm("b", "raised"), alarm("b", "raised"))
        assert metric(api.url.removeprefix("http://"), "relayset_instrument_alarms_standing") == 1
        assert [(entry["action"], entry["actor"]) for entry in api.items("/log", subject="instruments/t1")] == [
            ("instrument.alarm_cleared", "field"),
            *[("instrument.alarm_raised", "(platform)")] * 2,
        ]
        until(lambda: len(events(broker)) == 3 and stored(broker, "b-raised"), "the events")
