"""A real PostgreSQL and a one-node Kafka broker. Both also speak TLS, with a certificate made for the occasion."""

import base64
import os
import secrets
import shutil
import signal
import subprocess
import tempfile
import uuid
from pathlib import Path

import trustme
from cryptography.hazmat.primitives import serialization

from deploy.local.processes import LOOPBACK, Server, free_port, listens

KAFKA_JARS = Path(__file__).parents[2] / ".infra" / "kafka"
USER = "nytka"


def postgres_programs() -> Path | None:
    """Return the folder of PostgreSQL's programs, which Debian keeps off the PATH."""
    candidates = [*Path("/usr/lib/postgresql").glob("*/bin/initdb"), *map(Path, filter(None, [shutil.which("initdb")]))]
    return candidates[0].resolve().parent if candidates else None


def missing() -> str | None:
    """Return what this machine lacks to run the two servers, or None."""
    if postgres_programs() is None:
        return "needs a PostgreSQL server, such as Debian's package postgresql"
    if not (shutil.which("java") and any(KAFKA_JARS.glob("kafka_2.13-*.jar"))):
        return "needs Java 17 and Kafka's jars, which `make kafka` fetches with Maven"
    return None


class Infra:
    """PostgreSQL and Kafka on loopback, with all their data in one temporary folder."""

    def __init__(self) -> None:
        self.folder = Path(tempfile.mkdtemp(prefix="nytka-infra-"))
        self.password = secrets.token_hex(16)
        self.postgres_port, self.kafka_port, self.kafka_tls_port = free_port(), free_port(), free_port()
        # PostgreSQL will not run as root.
        self._owner = "postgres" if os.geteuid() == 0 else None
        self.ca_file = self.folder / "ca.pem"
        self._make_certificate()
        self.postgres, self.kafka = self._postgres(), self._kafka()

    def _private(self, name: str, content: bytes) -> Path:
        (file := self.folder / name).touch(mode=0o600)
        file.write_bytes(content)
        if self._owner:
            shutil.chown(self.folder, self._owner)
            shutil.chown(file, self._owner)
        return file

    def _make_certificate(self) -> None:
        authority = trustme.CA()
        certificate = authority.issue_cert(LOOPBACK)
        key = serialization.load_pem_private_key(certificate.private_key_pem.bytes(), None).private_bytes(
            serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
        )
        authority.cert_pem.write_to_path(self.ca_file)
        self.server_file = self._private("server.pem", key + certificate.cert_chain_pems[0].bytes())

    def _run(self, *command: str | Path, user: str | None = None) -> None:
        process = subprocess.run(command, capture_output=True, text=True, user=user, cwd=self.folder, check=False)
        if process.returncode:
            raise RuntimeError(f"{command[0]} failed:\n{process.stdout}{process.stderr}")

    def _postgres(self) -> Server:
        programs, data = postgres_programs() or Path(), self.folder / "postgres"
        password = self._private("password", self.password.encode())
        self._run(
            *(programs / "initdb", "-D", data, "-U", USER, "--pwfile", password),
            *("-A", "scram-sha-256", "-E", "UTF8", "--no-locale", "--no-sync"),
            user=self._owner,
        )
        options = {
            "listen_addresses": LOOPBACK,
            "port": self.postgres_port,
            "unix_socket_directories": "",
            "max_connections": 200,
            "ssl": "on",
            "ssl_cert_file": self.server_file,
            "ssl_key_file": self.server_file,
        }
        probe = [str(programs / "pg_isready"), "-q", "-h", LOOPBACK, "-p", str(self.postgres_port)]
        command = [
            str(programs / "postgres"),
            "-D",
            str(data),
            *(f"--{name}={value}" for name, value in options.items()),
        ]
        return Server(command, self.folder / "postgres.log", lambda: subprocess.call(probe) == 0, user=self._owner)

    def _kafka(self) -> Server:
        controller = f"{LOOPBACK}:{free_port()}"
        public = f"PLAINTEXT://{LOOPBACK}:{self.kafka_port},SASL_SSL://{LOOPBACK}:{self.kafka_tls_port}"
        login = "org.apache.kafka.common.security.scram.ScramLoginModule required;"
        properties = {
            "process.roles": "broker,controller",
            "node.id": 1,
            "controller.quorum.voters": f"1@{controller}",
            "controller.listener.names": "CONTROLLER",
            "listeners": f"{public},CONTROLLER://{controller}",
            "advertised.listeners": public,
            "listener.security.protocol.map": "PLAINTEXT:PLAINTEXT,SASL_SSL:SASL_SSL,CONTROLLER:PLAINTEXT",
            "sasl.enabled.mechanisms": "SCRAM-SHA-512",
            "listener.name.sasl_ssl.scram-sha-512.sasl.jaas.config": login,
            "ssl.keystore.type": "PEM",
            "ssl.keystore.location": self.server_file,
            "log.dirs": self.folder / "kafka",
            "auto.create.topics.enable": "false",
            "offsets.topic.replication.factor": 1,
            "offsets.topic.num.partitions": 1,
            "group.initial.rebalance.delay.ms": 0,
            "log.index.size.max.bytes": 2**18,
            "log.cleaner.dedupe.buffer.size": 2**22,
        }
        self._private("kafka.properties", "".join(f"{name}={value}\n" for name, value in properties.items()).encode())
        self.wipe_kafka()
        return Server(
            self._java("kafka.Kafka", "kafka.properties"), self.folder / "kafka.log", lambda: listens(self.kafka_port)
        )

    @staticmethod
    def _java(*arguments: str) -> list[str]:
        # One small broker beside the services: quick to start, and light on the cores.
        flags = [
            "-Xmx512m",
            "-XX:+UseSerialGC",
            "-XX:TieredStopAtLevel=1",
            "-Dorg.slf4j.simpleLogger.defaultLogLevel=warn",
        ]
        return ["java", *flags, "-cp", f"{KAFKA_JARS}/*", *arguments]

    def wipe_kafka(self) -> None:
        """Make its storage anew. The broker must not be running."""
        shutil.rmtree(self.folder / "kafka", ignore_errors=True)
        cluster = base64.urlsafe_b64encode(uuid.uuid4().bytes).decode().rstrip("=")
        user = f"SCRAM-SHA-512=[name={USER},password={self.password}]"
        self._run(
            *self._java(
                "kafka.tools.StorageTool", "format", f"-t={cluster}", "-c", "kafka.properties", "--add-scram", user
            )
        )

    def start(self) -> None:
        for server in (self.kafka, self.postgres):
            server.start()
        for server in (self.kafka, self.postgres):
            server.wait()

    def stop(self) -> None:
        self.kafka.stop(signal.SIGKILL)
        self.postgres.stop(signal.SIGINT)
        shutil.rmtree(self.folder, ignore_errors=True)

    def installation(self) -> dict[str, str]:
        """Create an empty database, and return settings with it, a topic prefix and a secret of its own."""
        name, server = (
            f"nytka_{secrets.token_hex(4)}",
            f"postgresql://{USER}:{self.password}@{LOOPBACK}:{self.postgres_port}",
        )
        self._run((postgres_programs() or Path()) / "psql", f"{server}/postgres", "-c", f"CREATE DATABASE {name}")
        return {
            "NYTKA_DATABASE_URL": f"{server}/{name}",
            "NYTKA_DATABASE_SSL_MODE": "disable",
            "NYTKA_KAFKA_SERVERS": f"{LOOPBACK}:{self.kafka_port}",
            "NYTKA_KAFKA_PREFIX": name.replace("_", "-"),
            "NYTKA_SERVICE_SECRET": secrets.token_hex(32),
        }

    def over_tls(self) -> dict[str, str]:
        """Return the settings that switch an installation to TLS and SASL."""
        return {
            "NYTKA_DATABASE_SSL_MODE": "verify-full",
            "NYTKA_DATABASE_CA_FILE": str(self.ca_file),
            "NYTKA_KAFKA_SERVERS": f"{LOOPBACK}:{self.kafka_tls_port}",
            "NYTKA_KAFKA_SECURITY_PROTOCOL": "SASL_SSL",
            "NYTKA_KAFKA_USERNAME": USER,
            "NYTKA_KAFKA_PASSWORD": self.password,
            "NYTKA_KAFKA_CA_FILE": str(self.ca_file),
        }
