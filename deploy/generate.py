"""Writing the tables and manifests that are derived from the code. `make schemas` runs it; a test checks for drift."""

import json
import re
from pathlib import Path

import yaml

from deploy.monitoring.dashboards import dashboards
from nytka.model.clock import DAY, duration
from nytka_platform.messaging.bus.kafka import topic_config
from nytka_platform.messaging.topics import TOPICS
from nytka_platform.settings import Settings, variable

ROOT = Path(__file__).parents[1]
_DURATIONS = ("offer_hold", "annual_offer_hold", "notice", "retention")


def _format_duration(seconds: int) -> str:
    return duration(seconds) if seconds % DAY else f"{seconds // DAY}d"


def settings_table() -> str:
    """Return the Markdown table of every setting."""
    rows = ["| Variable | Default | Meaning |", "|---|---|---|"]
    for name, field in Settings.model_fields.items():
        default = None if field.default_factory else field.default
        if name in _DURATIONS:
            default = _format_duration(field.default)
        rows.append(f"| `{variable(name)}` | {'' if default is None else f'`{default}`'} | {field.description} |")
    return "\n".join(rows)


def topics_table() -> str:
    """Return the Markdown table of every Kafka topic."""
    rows = ["| Topic | Partitions | Kept for | Carries |", "|---|--:|--:|---|"]
    rows += (
        f"| `nytka.{topic.name}` | {topic.partitions} | {_format_duration(topic.retention_s)} | {topic.description} |"
        for topic in TOPICS
    )
    return "\n".join(rows)


def strimzi_topics() -> str:
    """Return a Strimzi KafkaTopic manifest for every topic."""
    topics = [
        {
            "apiVersion": "kafka.strimzi.io/v1",
            "kind": "KafkaTopic",
            "metadata": {
                "name": f"nytka.{topic.name}",
                "namespace": "kafka",
                "labels": {"strimzi.io/cluster": "railway"},
            },
            "spec": {"partitions": topic.partitions, "config": topic_config(topic)},
        }
        for topic in TOPICS
    ]
    return "# `make schemas` writes this from shared/nytka_platform/messaging/topics.py.\n" + yaml.dump_all(
        topics, sort_keys=False
    )


def _with_table(page: Path, table: str) -> str:
    """Return the page's text with the table in place of the one between its two marker comments."""
    text = page.read_text(encoding="utf-8")
    (old_block,) = re.findall(rf"<!-- {page.stem} -->\n.*?<!-- end -->", text, re.DOTALL)
    return text.replace(old_block, f"<!-- {page.stem} -->\n{table}\n<!-- end -->")


def generated() -> dict[Path, str]:
    """Return the contents that each generated file should have."""
    settings_page, topics_page = ROOT / "docs/operations/settings.md", ROOT / "docs/operations/topics.md"
    files = {
        settings_page: _with_table(settings_page, settings_table()),
        topics_page: _with_table(topics_page, topics_table()),
        ROOT / "k8s/overlays/production/examples/strimzi-topics.yaml": strimzi_topics(),
    }
    for name, dashboard in dashboards().items():
        files[ROOT / f"deploy/monitoring/grafana/dashboards/{name}.json"] = json.dumps(dashboard, indent=2) + "\n"
    return files


if __name__ == "__main__":
    for file, content in generated().items():
        file.write_text(content, encoding="utf-8")
