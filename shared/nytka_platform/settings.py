"""Every setting of the services. Each is read from an environment variable: `port` from NYTKA_PORT."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal
from zoneinfo import ZoneInfo

import platformdirs
from pydantic import BeforeValidator, Field, FilePath, SecretStr, ValidationError
from pydantic_settings import BaseSettings, SettingsConfigDict

from nytka.errors import InputError, InputIssue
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

Seconds = Annotated[int, BeforeValidator(parse_seconds), Field(ge=0, le=3660 * DAY)]


def _local(service: str) -> str:
    return f"http://127.0.0.1:{PORTS[service]}"


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="NYTKA_", env_ignore_empty=True, use_attribute_docstrings=True)

    host: str = "127.0.0.1"
    """The address to listen on."""
    port: int | None = Field(default=None, ge=0, le=65535)
    """By default 8000 for the gateway, and from 8001 up for the other services."""
    data: Path = Field(default_factory=lambda: Path(platformdirs.user_data_dir("nytka")))
    """The folder of the embedded database. By default, in the user's data folder."""
    tls_cert_file: FilePath | None = None
    """With its key, makes the service speak HTTPS."""
    tls_key_file: FilePath | None = None
    """The key of that certificate."""
    log_level: Literal["debug", "info", "warning", "error"] = "info"
    """At `info` every call is logged."""
    metrics_port: int | None = Field(default=None, ge=1, le=65535)
    """Moves `/metrics` to a port of its own, out of users' reach, and adds the figures by section."""
    otlp_endpoint: str | None = Field(default=None, pattern=r"^https?://\S+$")
    """An OpenTelemetry collector's OTLP/HTTP address, such as http://collector:4318. Traces are sent there."""
    drain: Annotated[Seconds, Field(le=600)] = 0
    """How long calls are still taken after SIGTERM, while `/readyz` fails, so that a load balancer can turn away."""

    admin_key: SecretStr | None = None
    """Added as an admin's key at the start. Without it, the first start makes one and shows it once."""
    rate_limit: float = Field(default=100, gt=0)
    """Calls a second for each key, at each replica of the gateway."""
    body_limit: int = Field(default=2**20, gt=0)
    """Bytes in a carrier's call."""
    upload_limit: int = Field(default=2**25, gt=0)
    """Bytes in a planner's or an admin's call."""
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
    """The same for an offer of the annual round."""
    notice: Seconds = DAY
    """How long before it sets out a dated train must be asked for."""
    time_zone: ZoneInfo = ZoneInfo("UTC")
    """For scenarios that name none. It decides whether notice was given, and how TAF TSI's times are read."""
    taf_schema: FilePath | None = None
    """Your copy of taf_cat_complete.xsd, against which TAF TSI messages are then validated."""
    retention: Seconds = 7 * DAY
    """How long events and idempotency keys are kept."""
    builds_at_once: int = Field(default=4, ge=1, le=64)
    """Jobs of builds that one scheduler runs together."""
    build_threads: int | None = Field(default=None, ge=1, le=256)
    """Threads for each of them. By default, one for each core."""

    service_secret: SecretStr | None = Field(default=None, min_length=32)
    """Shared by all services, to sign their calls and events. At least 32 characters. Needed when distributed."""
    former_service_secret: SecretStr | None = Field(default=None, min_length=32)
    """Also accepted, while the secret is being changed."""
    infrastructure_url: str = _local("infrastructure")
    """Where that service is. Commas separate replicas."""
    requests_url: str = _local("requests")
    """Likewise."""
    joiner_url: str = _local("joiner")
    """Likewise."""
    scheduler_url: str = _local("scheduler")
    """Likewise."""
    simulation_url: str = _local("simulation")
    """Likewise."""
    flowplan_url: str = _local("flowplan")
    """Likewise."""
    service_ca_file: FilePath | None = None
    """Who vouches for the other services, if they speak HTTPS."""

    database_url: SecretStr | None = None
    """postgresql://user:password@host/database. Needed when distributed."""
    database_ssl_mode: Literal["disable", "prefer", "require", "verify-ca", "verify-full"] | None = None
    """As libpq's. By default the URL's `sslmode`, or `prefer`."""
    database_ca_file: FilePath | None = None
    """Who vouches for the database."""
    database_cert_file: FilePath | None = None
    """A client certificate."""
    database_key_file: FilePath | None = None
    """Its key."""

    kafka_servers: str | None = None
    """host:port of some brokers, with commas between. Needed when distributed."""
    kafka_prefix: str = Field(default="nytka", pattern=r"^[A-Za-z0-9._-]{1,100}$")
    """Begins the name of every topic and consumer group."""
    kafka_security_protocol: Literal["PLAINTEXT", "SSL", "SASL_PLAINTEXT", "SASL_SSL"] = "PLAINTEXT"
    """As Kafka's own clients have it."""
    kafka_sasl_mechanism: Literal["PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512"] = "SCRAM-SHA-512"
    """With a SASL protocol."""
    kafka_username: str | None = None
    """With a SASL protocol."""
    kafka_password: SecretStr | None = None
    """With a SASL protocol."""
    kafka_ca_file: FilePath | None = None
    """Who vouches for the brokers."""
    kafka_cert_file: FilePath | None = None
    """A client certificate."""
    kafka_key_file: FilePath | None = None
    """Its key."""

    @property
    def distributed(self) -> bool:
        return self.database_url is not None or self.kafka_servers is not None

    def require_distributed(self) -> None:
        needed = ["database_url", "kafka_servers", "service_secret"]
        needed += ["kafka_username", "kafka_password"] if "SASL" in self.kafka_security_protocol else []
        if missing := [name for name in needed if getattr(self, name) is None]:
            raise InputError(
                InputIssue((variable(name),), "the distributed services need this. Set it in the environment.")
                for name in missing
            )


def variable(field: str) -> str:
    return f"NYTKA_{field.upper()}"


def load_settings(given: Mapping[str, Any] | None = None) -> Settings:
    """From the environment, but for those given. Raises InputError, and never repeats a value: it may be a secret."""
    try:
        settings = Settings(**{name: value for name, value in (given or {}).items() if value is not None})
    except ValidationError as error:
        raise InputError(
            InputIssue(
                (variable(str(detail["loc"][0])),), detail["msg"].removeprefix("Value error, ").rstrip(".") + "."
            )
            for detail in error.errors()
        ) from None
    if settings.tls_key_file and not settings.tls_cert_file:
        raise InputError("a key is no use without its certificate. Set NYTKA_TLS_CERT_FILE too.", "NYTKA_TLS_KEY_FILE")
    return settings
