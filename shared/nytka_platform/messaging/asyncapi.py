"""The events as an AsyncAPI document."""

import inspect
from collections.abc import Mapping, Sequence
from importlib.metadata import version
from typing import Any

from pydantic.json_schema import models_json_schema

from nytka_platform.messaging.envelope import Envelope, Event
from nytka_platform.messaging.events import EVENTS
from nytka_platform.messaging.topics import MESSAGE_BYTES, TOPICS, Topic

_DESCRIPTION = (
    "Each message is a CloudEvent in JSON. Its header `nytka-signature` is an HMAC of the body, and one without "
    "it goes to the dead letters. Any may come twice, or late. `nytka` in a topic's name is NYTKA_KAFKA_PREFIX."
)


def _to(*place: str) -> dict[str, str]:
    return {"$ref": "/".join(("#", *place))}


def _message(kind: type[Event]) -> dict[str, Any]:
    own = {"properties": {"type": {"const": kind.type}, "data": _to("components", "schemas", kind.__name__)}}
    return {
        "name": kind.type,
        "summary": inspect.getdoc(kind),
        "correlationId": {"location": "$message.payload#/correlationid"},
        "payload": {"allOf": [_to("components", "schemas", "Envelope"), own]},
    }


def _channel(topic: Topic) -> dict[str, Any]:
    limits = {"retention.ms": 1000 * topic.retention_s, "max.message.bytes": MESSAGE_BYTES}
    return {
        "address": f"nytka.{topic.name}",
        "description": topic.description,
        "messages": {
            kind.__name__: _to("components", "messages", kind.__name__) for kind in EVENTS if kind.topic == topic
        },
        "bindings": {"kafka": {"partitions": topic.partitions, "topicConfiguration": limits}},
    }


def asyncapi(consumers: Mapping[str, Sequence[type[Event]]]) -> dict[str, Any]:
    """`consumers` gives the events that each group reacts to."""
    operations = {}
    for group, kinds in consumers.items():
        for topic in dict.fromkeys(kind.topic for kind in kinds):
            messages = [_to("channels", topic.name, "messages", kind.__name__) for kind in kinds if kind.topic == topic]
            operations[f"{group}.{topic.name}"] = {
                "action": "receive",
                "channel": _to("channels", topic.name),
                "messages": messages,
            }
    models = [(model, "validation") for model in (Envelope, *EVENTS)]
    schemas = models_json_schema(models, ref_template="#/components/schemas/{model}")[1]["$defs"]  # type: ignore[arg-type]
    return {
        "asyncapi": "3.0.0",
        "info": {"title": "Nytka's events", "version": version("nytka"), "description": _DESCRIPTION},
        "defaultContentType": "application/cloudevents+json",
        "channels": {topic.name: _channel(topic) for topic in TOPICS},
        "operations": operations,
        "components": {"messages": {kind.__name__: _message(kind) for kind in EVENTS}, "schemas": schemas},
    }
