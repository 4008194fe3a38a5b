"""Every setting of the services. Each is read from an environment variable: `port` from NYTKA_PORT."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal
from zoneinfo import ZoneInfo

import platformdirs
from pydantic import BeforeValidator, Field, FilePath, SecretStr, ValidationError
from pydantic_core import ErrorDetails
from pydantic_settings import BaseSettings, SettingsConfigDict

from nytka.errors import InputError, InputIssue
from nytka.messages import message, message_of
from nytka.model.clock import DAY, parse_seconds

PORTS = {
    "gateway": 8000,
    "infrastructure": 8001,
    "requests": 8002,
    "joiner": 8003,
    "scheduler": 8004,
    "simulation": 8005,
    "flowplan": 8006,
}
"""The default port of each service."""

Seconds = Annotated[int, BeforeValidator(parse_seconds), Field(ge=0, le=3660 * DAY)]


def _local_url(service: str) -> str:
    return f"http://127.0.0.1:{PORTS[service]}"


class Settings(BaseSettings):
    """The settings of one process. The docstring of each field is its entry in the manual."""

    model_config = SettingsConfigDict(env_prefix="NYTKA_", env_ignore_empty=True, use_attribute_docstrings=True)

    host: str = "127.0.0.1"
    """The address to listen on."""
    port: int | None = Field(default=None, ge=0, le=65535)
    """The port to listen on. By default 8000 for the gateway, and from 8001 up for the other services."""
    data: Path = Field(default_factory=lambda: Path(platformdirs.user_data_dir("nytka")))
    """The folder of the embedded database. By default, in the user's data folder."""
    tls_cert_file: FilePath | None = None
    """A certificate that, with its key, makes the service speak HTTPS."""
    tls_key_file: FilePath | None = None
    """The key of that certificate."""
    log_level: Literal["debug", "info", "warning", "error"] = "info"
    """The lowest level that is logged. At `info` every call is logged."""
    metrics_port: int | None = Field(default=None, ge=1, le=65535)
    """A separate port for `/metrics`, out of users' reach. It also turns on the figures by section."""
    otlp_endpoint: str | None = Field(default=None, pattern=r"^https?://\S+$")
    """An OpenTelemetry collector's OTLP/HTTP address, such as http://collector:4318. Traces are sent there."""
    drain: Annotated[Seconds, Field(le=600)] = 0
    """How long calls are still taken after SIGTERM, while `/readyz` fails, so that a load balancer can turn away."""

    admin_key: SecretStr | None = None
    """A key that is added as an admin's at the start. Without it, the first start makes one and shows it once."""
    rate_limit: float = Field(default=100, gt=0)
    """The most calls a second for each key, at each replica of the gateway."""
    body_limit: int = Field(default=2**20, gt=0)
    """The most bytes in a carrier's call."""
    upload_limit: int = Field(default=2**25, gt=0)
    """The most bytes in a planner's or an admin's call."""
    oidc_issuer: str | None = None
    """The railway's own OpenID provider. Its tokens are then taken as well as keys."""
    oidc_audience: str = "nytka"
    """The audience that its tokens must name."""
    oidc_role_claim: str = "nytka_role"
    """The claim that holds admin, planner or carrier. Dots lead into nested claims."""
    oidc_carrier_claim: str = "nytka_carrier"
    """The claim that holds a carrier's id."""

    offer_hold: Seconds = 1800
    """How long an offer holds its capacity."""
    annual_offer_hold: Seconds = 30 * DAY
    """How long an offer of the annual round holds its capacity."""
    notice: Seconds = DAY
    """How long before it sets out a dated train must be asked for."""
    time_zone: ZoneInfo = ZoneInfo("UTC")
    """The zone of scenarios that name none. It decides whether notice was given, and how TAF TSI's times are read."""
    taf_schema: FilePath | None = None
    """Your copy of taf_cat_complete.xsd, against which TAF TSI messages are then validated."""
    retention: Seconds = 7 * DAY
    """How long events and idempotency keys are kept."""
    builds_at_once: int = Field(default=4, ge=1, le=64)
    """How many jobs of builds one scheduler runs together."""
    build_threads: int | None = Field(default=None, ge=1, le=256)
    """How many threads each such job uses. By default, one for each core."""

    service_secret: SecretStr | None = Field(default=None, min_length=32)
    """A secret of at least 32 characters with which all services sign calls and events. Needed when distributed."""
    former_service_secret: SecretStr | None = Field(default=None, min_length=32)
    """The previous secret, which is also accepted while the secret is being changed."""
    infrastructure_url: str = _local_url("infrastructure")
    """The address of the infrastructure service. Commas separate replicas, here and below."""
    requests_url: str = _local_url("requests")
    """The address of the requests service."""
    joiner_url: str = _local_url("joiner")
    """The address of the joiner service."""
    scheduler_url: str = _local_url("scheduler")
    """The address of the scheduler service."""
    simulation_url: str = _local_url("simulation")
    """The address of the simulation service."""
    flowplan_url: str = _local_url("flowplan")
    """The address of the flowplan service."""
    service_ca_file: FilePath | None = None
    """The certificate authority of the other services, if they speak HTTPS."""

    database_url: SecretStr | None = None
    """postgresql://user:password@host/database. Needed when distributed."""
    database_ssl_mode: Literal["disable", "prefer", "require", "verify-ca", "verify-full"] | None = None
    """The TLS mode, as in libpq. By default the URL's `sslmode`, or `prefer`."""
    database_ca_file: FilePath | None = None
    """The certificate authority of the database."""
    database_cert_file: FilePath | None = None
    """A client certificate."""
    database_key_file: FilePath | None = None
    """The key of that certificate."""

    kafka_servers: str | None = None
    """host:port of some brokers, with commas between. Needed when distributed."""
    kafka_prefix: str = Field(default="nytka", pattern=r"^[A-Za-z0-9._-]{1,100}$")
    """The prefix of the name of every topic and consumer group."""
    kafka_security_protocol: Literal["PLAINTEXT", "SSL", "SASL_PLAINTEXT", "SASL_SSL"] = "PLAINTEXT"
    """The security protocol, as in Kafka's own clients."""
    kafka_sasl_mechanism: Literal["PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512"] = "SCRAM-SHA-512"
    """The mechanism of a SASL protocol."""
    kafka_username: str | None = None
    """The user name for a SASL protocol."""
    kafka_password: SecretStr | None = None
    """The password for a SASL protocol."""
    kafka_ca_file: FilePath | None = None
    """The certificate authority of the brokers."""
    kafka_cert_file: FilePath | None = None
    """A client certificate."""
    kafka_key_file: FilePath | None = None
    """The key of that certificate."""

    @property
    def distributed(self) -> bool:
        """Whether the services run on PostgreSQL and Kafka, and not embedded on SQLite."""
        return self.database_url is not None or self.kafka_servers is not None

    def require_distributed(self) -> None:
        """Raise `InputError` for each setting that the distributed mode needs and lacks."""
        required = ["database_url", "kafka_servers", "service_secret"]
        if "SASL" in self.kafka_security_protocol:
            required += ["kafka_username", "kafka_password"]
        if missing := [name for name in required if getattr(self, name) is None]:
            reason = message("settings.required", "the distributed services need this. Set it in the environment.")
            raise InputError(InputIssue((variable(name),), reason) for name in missing)

    def addresses_of(self, service: str) -> list[str]:
        """Return the address of each replica of a service."""
        return [url.strip().rstrip("/") for url in getattr(self, f"{service}_url").split(",")]


def variable(field: str) -> str:
    """Return the name of the environment variable that sets a field of `Settings`."""
    return f"NYTKA_{field.upper()}"


def load_settings(overrides: Mapping[str, Any] | None = None) -> Settings:
    """Read the settings from the environment.

    Args:
        overrides: Values that take the place of the environment's, by field. Those that are None are ignored.

    Raises:
        InputError: A setting is not valid. The error does not show a secret's value.
    """
    try:
        settings = Settings(**{name: value for name, value in (overrides or {}).items() if value is not None})
    except ValidationError as error:
        raise InputError(map(_setting_issue, error.errors())) from None
    if settings.tls_key_file and not settings.tls_cert_file:
        reason = message(
            "settings.key_without_certificate", "a key is no use without its certificate. Set NYTKA_TLS_CERT_FILE too."
        )
        raise InputError(reason, "NYTKA_TLS_KEY_FILE")
    return settings


def _setting_issue(detail: ErrorDetails) -> InputIssue:
    """Return one of Pydantic's errors, in its own words, as an issue of an environment variable."""
    sentence = detail["msg"].removeprefix("Value error, ").rstrip(".") + "."
    return InputIssue((variable(str(detail["loc"][0])),), message_of(sentence))
