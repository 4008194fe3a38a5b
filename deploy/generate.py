"""What the docs and deployments take from the code. `make schemas` runs this, and a test fails if they drift."""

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


def _span(seconds: int) -> str:
    return duration(seconds) if seconds % DAY else f"{seconds // DAY}d"


def settings_table() -> str:
    rows = ["| Variable | Default | Meaning |", "|---|---|---|"]
    for name, field in Settings.model_fields.items():
        default = None if field.default_factory else _span(field.default) if name in _DURATIONS else field.default
        rows.append(f"| `{variable(name)}` | {'' if default is None else f'`{default}`'} | {field.description} |")
    return "\n".join(rows)


def topics_table() -> str:
    rows = ["| Topic | Partitions | Kept for | Carries |", "|---|--:|--:|---|"]
    rows += (
        f"| `nytka.{own.name}` | {own.partitions} | {_span(own.retention_s)} | {own.description} |" for own in TOPICS
    )
    return "\n".join(rows)


def strimzi_topics() -> str:
    topics = [
        {
            "apiVersion": "kafka.strimzi.io/v1",
            "kind": "KafkaTopic",
            "metadata": {
                "name": f"nytka.{own.name}",
                "namespace": "kafka",
                "labels": {"strimzi.io/cluster": "railway"},
            },
            "spec": {"partitions": own.partitions, "config": topic_config(own)},
        }
        for own in TOPICS
    ]
    return "# `make schemas` writes this from shared/nytka_platform/topics.py.\n" + yaml.dump_all(
        topics, sort_keys=False
    )


def _with_table(page: Path, table: str) -> str:
    """Return the page's text with the table in place of the one between its two marker comments."""
    text = page.read_text(encoding="utf-8")
    (old_block,) = re.findall(rf"<!-- {page.stem} -->\n.*?<!-- end -->", text, re.DOTALL)
    return text.replace(old_block, f"<!-- {page.stem} -->\n{table}\n<!-- end -->")


def generated() -> dict[Path, str]:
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
