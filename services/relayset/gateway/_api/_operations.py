"""Routes for probes and Prometheus. They need no credential, and show no names."""

from fastapi import APIRouter, Response
from prometheus_client import REGISTRY, CollectorRegistry, generate_latest
from sqlalchemy import select

from relayset.gateway._api._guard import Shared, anyone
from relayset.gateway._api._models import Health, Readiness
from relayset.gateway._gauges import Gauges
from relayset.gateway._tables import UserRow

router = APIRouter(tags=["operations"], generate_unique_id_function=lambda route: route.name)


@router.get("/healthz", openapi_extra=anyone())
async def get_health() -> Health:
    """The process is alive."""
    return Health()


@router.get("/readyz", openapi_extra=anyone())
def get_readiness(gateway: Shared) -> Readiness:
    """The database answers; else 503."""
    with gateway.database.read() as tx:
        tx.execute(select(UserRow.id).limit(1))
    return Readiness(broker=gateway.link.connected)


@router.get(
    "/metrics",
    openapi_extra=anyone(),
    response_class=Response,
    responses={200: {"content": {"text/plain": {"schema": {"type": "string"}}}}},
)
def get_metrics(gateway: Shared) -> Response:
    recorded = CollectorRegistry()
    recorded.register(Gauges(gateway.database, gateway.link))
    text = generate_latest(REGISTRY) + generate_latest(recorded)
    return Response(text, media_type="text/plain; version=0.0.4; charset=utf-8")
