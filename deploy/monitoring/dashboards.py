"""The two Grafana dashboards. `make schemas` writes them to grafana/dashboards/."""

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple


class Panel(NamedTuple):
    """One chart of a dashboard."""

    title: str
    unit: str
    queries: dict[str, str]
    """The PromQL expression of each series, by its legend."""
    about: str = ""
    kind: Literal["timeseries", "bargauge"] = "timeseries"


def _rate(counter: str, by: str) -> str:
    return f"sum by ({by}) (rate(nytka_{counter}[$__rate_interval]))"


def _quantile(share: float, histogram: str, by: str = "le") -> str:
    return f"histogram_quantile({share}, {_rate(f'{histogram}_bucket', by)})"


def _by_section(figure: str) -> dict[str, str]:
    return {"{{section}}": f'max by (section) (nytka_section_{figure}{{timetable="$timetable"}})'}


_CALLS = _rate("http_request_seconds_count", "service")
_FAILURES = _rate('http_request_seconds_count{status=~"5.."}', "service")
_TIME_TO_ANSWER = Panel(
    "Time to an offer or a refusal",
    "s",
    {"median": _quantile(0.5, "time_to_answer_seconds"), "95th percentile": _quantile(0.95, "time_to_answer_seconds")},
    "For individual requests, from when they were filed.",
)

OPERATORS = (
    Panel("Replicas up", "none", {"{{component}}": 'sum by (component) (up{job="nytka"})'}),
    Panel("Calls", "reqps", {"{{service}}": _CALLS}),
    Panel("Calls that fail", "percentunit", {"{{service}}": f"({_FAILURES} or 0 * {_CALLS}) / ({_CALLS} > 0)"}),
    Panel("Latency, 95th percentile", "s", {"{{service}}": _quantile(0.95, "http_request_seconds", "service, le")}),
    _TIME_TO_ANSWER,
    Panel("Longest wait for an answer", "s", {"oldest request": "max(nytka_longest_wait_seconds)"}),
    Panel("Events handled", "ops", {"{{consumer}}": _rate("events_handled_total", "consumer")}),
    Panel("Consumer lag", "none", {"{{consumer}}": "sum by (consumer) (nytka_consumer_lag)"}),
    Panel(
        "Age of the outbox",
        "s",
        {"{{service}}": "max by (service) (nytka_outbox_age_seconds)"},
        "Of the oldest event that is overdue for the broker.",
    ),
    Panel(
        "Dead letters in an hour",
        "none",
        {"{{consumer}}": "sum by (consumer) (increase(nytka_dead_letters_total[1h]))"},
    ),
    Panel(
        "Events sent again",
        "ops",
        {"{{service}}": _rate("events_resent_total", "service")},
        "Because the broker had lost them.",
    ),
    Panel(
        "Solver load",
        "none",
        {"{{lane}}": "sum by (lane) (nytka_solver_jobs)", "{{lane}}, mean": _rate("solver_seconds_total", "lane")},
        "Jobs being solved at once. A long job enters the mean when it ends.",
    ),
    Panel("Trains waiting to be threaded", "none", {"in the joiner's queue": "max(nytka_joiner_backlog)"}),
    Panel(
        "Cores used",
        "none",
        {"{{component}}": 'sum by (component) (rate(process_cpu_seconds_total{job="nytka"}[$__rate_interval]))'},
    ),
    Panel(
        "Memory of the largest replica",
        "bytes",
        {"{{component}}": 'max by (component) (process_resident_memory_bytes{job="nytka"})'},
    ),
)

PLANNING = (
    Panel(
        "Requests of the last 24 hours",
        "none",
        {"{{state}}": "max by (state) (nytka_requests_of_a_day)"},
        "Individual requests for all timetables, by their state now.",
        "bargauge",
    ),
    Panel(
        "Outcomes in an hour",
        "none",
        {"{{news}}": 'sum by (news) (increase(nytka_request_answers_total{news=~"offered|refused|expired"}[1h]))'},
    ),
    _TIME_TO_ANSWER,
    Panel(
        "Paths moved or lost in an hour",
        "none",
        {"{{news}}": 'sum by (news) (increase(nytka_request_answers_total{news=~"moved|lost"}[1h]))'},
        "Carriers' paths, after they were offered.",
    ),
    Panel("Cost of the timetable", "short", {"all sections": f"sum({_by_section('cost')['{{section}}']})"}),
    Panel("Capacity used, over time", "percentunit", _by_section("capacity_used")),
    Panel(
        "Cost by section",
        "short",
        _by_section("cost"),
        "Waits and stops count where they happen, shifts at the anchor, lateness at the end, rejections at the start.",
        "bargauge",
    ),
    Panel(
        "Capacity used by section",
        "percentunit",
        _by_section("capacity_used"),
        "The share of the busiest day that its paths take up when compressed.",
        "bargauge",
    ),
    Panel("Trains by section", "none", _by_section("trains"), "On the busiest day.", "bargauge"),
)

_SOURCE = {"type": "prometheus", "uid": "${source}"}
_CHOICE_OF_SOURCE = {"name": "source", "label": "Source", "type": "datasource", "query": "prometheus"}
_CHOICE_OF_TIMETABLE = {
    "name": "timetable",
    "label": "Timetable",
    "type": "query",
    "datasource": _SOURCE,
    "query": "query_result(count by (name, timetable) (nytka_section_cost))",
    "regex": '/name="(?<text>[^"]+)|timetable="(?<value>[^"]+)/g',
    "refresh": 2,
}


def _panel(number: int, panel: Panel) -> dict[str, Any]:
    bars = panel.kind == "bargauge"
    whole = {"max": 1} if bars and panel.unit == "percentunit" else {}
    return {
        "id": number + 1,
        "type": panel.kind,
        "title": panel.title,
        "description": panel.about,
        "datasource": _SOURCE,
        "gridPos": {"x": 8 * (number % 3), "y": 9 * (number // 3), "w": 8, "h": 9},
        "fieldConfig": {"defaults": {"unit": panel.unit, "min": 0, "color": {"mode": "palette-classic"}} | whole},
        "options": {"orientation": "horizontal", "displayMode": "basic"} if bars else {},
        "targets": [
            {"refId": chr(ord("A") + index), "expr": query, "legendFormat": legend, "instant": bars, "range": not bars}
            for index, (legend, query) in enumerate(panel.queries.items())
        ],
    }


def _dashboard(name: str, title: str, span: str, panels: Sequence[Panel], *choices: dict[str, Any]) -> dict[str, Any]:
    return {
        "uid": f"nytka-{name}",
        "title": title,
        "tags": ["nytka"],
        "schemaVersion": 39,
        "editable": False,
        "refresh": "30s",
        "time": {"from": f"now-{span}", "to": "now"},
        "templating": {"list": [_CHOICE_OF_SOURCE, *choices]},
        "panels": [_panel(number, panel) for number, panel in enumerate(panels)],
    }


def dashboards() -> dict[str, dict[str, Any]]:
    """Return each dashboard's JSON model, by the name of its file."""
    return {
        "operators": _dashboard("operators", "Nytka: operations", "3h", OPERATORS),
        "planning": _dashboard("planning", "Nytka: the planning office", "24h", PLANNING, _CHOICE_OF_TIMETABLE),
    }
