"""The Prometheus metrics that every service has. No label ever holds a user's text."""

from prometheus_client import Counter, Histogram, start_http_server

from relayset.runtime import _config

_REQUESTS = Counter("relayset_requests", "Calls handled.", ["service", "protocol", "operation", "code"])
_ERRORS = Counter(
    "relayset_request_errors", "Calls that failed by the service's fault.", ["service", "protocol", "operation"]
)
_DURATION = Histogram(
    "relayset_request_duration_seconds",
    "Time to handle a call.",
    ["service", "protocol", "operation"],
    buckets=(0.001, 0.005, 0.025, 0.1, 0.25, 1, 2.5, 10, 30, 120, 600),
)


def observe(service: str, protocol: str, operation: str, code: str, seconds: float, failed: bool) -> None:
    """`protocol` is http, grpc or job. `operation` is a method's name or a route's template."""
    _REQUESTS.labels(service, protocol, operation, code).inc()
    _ERRORS.labels(service, protocol, operation).inc(failed)
    _DURATION.labels(service, protocol, operation).observe(seconds)


def serve(default: str) -> None:
    """Answer GET /metrics at RELAYSET_METRICS_LISTEN, for a service with no HTTP server of its own."""
    host, port = _config.address("METRICS_LISTEN", default)
    try:
        start_http_server(port, host)
    except OSError as error:
        raise _config.unbound("METRICS_LISTEN", f"{host}:{port}") from error
