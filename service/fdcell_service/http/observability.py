"""Request ids, the access log and Prometheus metrics."""

import logging
import re
import secrets
import time

from prometheus_client import CollectorRegistry, Histogram, ProcessCollector, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector
from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from fdcell_service.logs import request_id
from fdcell_worker.jobs import Jobs
from fdcell_worker.records import JobStatus

REQUEST_ID_HEADER = "X-Request-ID"

_PLAIN_ID = re.compile(r"[\w.-]{1,64}", re.ASCII)
_METHODS = {"GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"}
_LATENCY_BUCKETS_S = (0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 2.5, 10, 60)
_PROBES = {"/healthz", "/readyz", "/metrics"}

_log = logging.getLogger("fdcell_service.access")


def job_metrics(jobs: Jobs) -> list[Metric]:
    """The figures that live in Redis, and so cover every API and worker process."""
    store = jobs.store
    by_status = GaugeMetricFamily("fdcell_jobs", "Stored jobs.", labels=["status"])
    for status in JobStatus:
        by_status.add_metric([status], store.count(status))
    return [
        by_status,
        GaugeMetricFamily("fdcell_queue_depth", "Chunks waiting.", store.queue_depth()),
        GaugeMetricFamily("fdcell_worker_processes", "Live processes.", store.worker_processes()),
        CounterMetricFamily("fdcell_trials", "Trials simulated.", store.trials_total()),
    ]


class _Snapshot(Collector):
    def __init__(self, metrics: list[Metric]) -> None:
        self._metrics = metrics

    def collect(self) -> list[Metric]:
        return self._metrics


class Metrics:
    """This process's metrics."""

    def __init__(self) -> None:
        self._registry = CollectorRegistry()
        ProcessCollector(registry=self._registry)
        self.latency = Histogram(
            "fdcell_request_duration_seconds",
            "Time to answer a request.",
            ["method", "route", "status"],
            buckets=_LATENCY_BUCKETS_S,
            registry=self._registry,
        )

    def exposition(self, from_redis: list[Metric]) -> bytes:
        """Prometheus text. `from_redis` is empty when Redis did not answer."""
        up = GaugeMetricFamily("fdcell_redis_up", "Whether Redis answered.", int(bool(from_redis)))
        return generate_latest(_Snapshot([*self._registry.collect(), up, *from_redis]))


class ObserveRequests:
    """Gives each request an id, a log line and a latency sample."""

    def __init__(self, app: ASGIApp, metrics: Metrics) -> None:
        self._app = app
        self._metrics = metrics

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        offered = Headers(scope=scope).get(REQUEST_ID_HEADER, "")
        identifier = offered if _PLAIN_ID.fullmatch(offered) else secrets.token_hex(8)
        request_id.set(identifier)
        started_s, status = time.perf_counter(), 500

        async def send_with_id(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                message["headers"] = [
                    *message.get("headers", ()),
                    (REQUEST_ID_HEADER.lower().encode(), identifier.encode()),
                    (b"x-content-type-options", b"nosniff"),
                ]
            await send(message)

        try:
            await self._app(scope, receive, send_with_id)
        finally:
            self._record(scope, status, time.perf_counter() - started_s)

    def _record(self, scope: Scope, status: int, duration_s: float) -> None:
        # Only the route's pattern is kept, never the path: that is the client's text.
        route = getattr(scope.get("route"), "path", "other")
        method = scope["method"] if scope["method"] in _METHODS else "other"
        self._metrics.latency.labels(method, route, status).observe(duration_s)
        fields = {"method": method, "route": route, "status": status}
        fields["duration_ms"] = round(duration_s * 1e3, 2)
        if job_id := scope.get("state", {}).get("job_id"):
            fields["job_id"] = job_id
        _log.log(logging.DEBUG if route in _PROBES else logging.INFO, "request", extra=fields)
