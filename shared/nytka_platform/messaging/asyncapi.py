"""The AsyncAPI document, which describes the events."""

import inspect
from collections.abc import Mapping, Sequence
from importlib.metadata import version
from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import JsonSchemaMode, models_json_schema

from nytka_platform.messaging.envelope import Envelope, Event
from nytka_platform.messaging.events import EVENTS
from nytka_platform.messaging.topics import MESSAGE_BYTES, TOPICS, Topic

_DESCRIPTION = (
    "Each message is a CloudEvent in JSON. Its header `nytka-signature` is an HMAC of the body, and one without "
    "it goes to the dead letters. Any may come twice, or late. `nytka` in a topic's name is NYTKA_KAFKA_PREFIX. "
    "An event whose `data` holds sentences for users also has `data.messages`, which gives the `code` and `params` "
    "of each by the JSON pointer of its field."
)


def asyncapi(consumers: Mapping[str, Sequence[type[Event]]]) -> dict[str, Any]:
    """Return the AsyncAPI document.

    Args:
        consumers: The classes of event that each consumer group handles, by the group's name.
    """
    operations = {}
    for group, event_classes in consumers.items():
        for topic in dict.fromkeys(event_class.topic for event_class in event_classes):
            names = _names_on_topic(event_classes, topic)
            operations[f"{group}.{topic.name}"] = {
                "action": "receive",
                "channel": _reference("channels", topic.name),
                "messages": [_reference("channels", topic.name, "messages", name) for name in names],
            }
    models: list[tuple[type[BaseModel], JsonSchemaMode]] = [(Envelope, "validation")]
    models += [(event_class, "validation") for event_class in EVENTS]
    _, schemas = models_json_schema(models, ref_template="#/components/schemas/{model}")
    return {
        "asyncapi": "3.0.0",
        "info": {"title": "Nytka's events", "version": version("nytka"), "description": _DESCRIPTION},
        "defaultContentType": "application/cloudevents+json",
        "channels": {topic.name: _channel(topic) for topic in TOPICS},
        "operations": operations,
        "components": {
            "messages": {event_class.__name__: _message(event_class) for event_class in EVENTS},
            "schemas": schemas["$defs"],
        },
    }


def _reference(*path: str) -> dict[str, str]:
    return {"$ref": "/".join(("#", *path))}


def _names_on_topic(event_classes: Sequence[type[Event]], topic: Topic) -> list[str]:
    return [event_class.__name__ for event_class in event_classes if event_class.topic == topic]


def _message(event_class: type[Event]) -> dict[str, Any]:
    """Return the AsyncAPI message of a class of event: the envelope, with that type and that data."""
    properties = {
        "type": {"const": event_class.type},
        "data": _reference("components", "schemas", event_class.__name__),
    }
    return {
        "name": event_class.type,
        "summary": inspect.getdoc(event_class),
        "correlationId": {"location": "$message.payload#/correlationid"},
        "payload": {"allOf": [_reference("components", "schemas", "Envelope"), {"properties": properties}]},
    }


def _channel(topic: Topic) -> dict[str, Any]:
    """Return the AsyncAPI channel of a topic."""
    configuration = {"retention.ms": 1000 * topic.retention_s, "max.message.bytes": MESSAGE_BYTES}
    return {
        "address": f"nytka.{topic.name}",
        "description": topic.description,
        "messages": {name: _reference("components", "messages", name) for name in _names_on_topic(EVENTS, topic)},
        "bindings": {"kafka": {"partitions": topic.partitions, "topicConfiguration": configuration}},
    }
