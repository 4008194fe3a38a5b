"""The overlays on a real API server. It has no nodes, so no pod starts."""

import secrets
import subprocess
from functools import partial

import pytest
import trustme
import yaml

from deploy.local.processes import LOOPBACK, Server, free_port, listens
from tests.support.locations import ROOT
from tests.support.servers import run, tool


@pytest.fixture
def kubectl(tmp_path):
    """Provide a command line that reaches an empty API server, and nothing else."""
    etcd, api_server, client = map(tool, ("etcd", "kube-apiserver", "kubectl"))
    store, peers, port, token = free_port(), free_port(), free_port(), secrets.token_hex()
    authority = trustme.CA(key_type=trustme.KeyType.RSA)
    authority.cert_pem.write_to_path(tmp_path / "authority.pem")
    identity = authority.issue_cert(LOOPBACK, key_type=trustme.KeyType.RSA)
    identity.private_key_and_cert_chain_pem.write_to_path(key := tmp_path / "server.pem")
    (tmp_path / "tokens.csv").write_text(f"{token},admin,1,system:masters\n")
    (tmp_path / "config").touch()
    line = [
        client,
        f"--kubeconfig={tmp_path}/config",
        f"--cache-dir={tmp_path}/cache",
        f"--server=https://{LOOPBACK}:{port}",
        f"--certificate-authority={tmp_path}/authority.pem",
        f"--token={token}",
    ]
    etcd_command = [
        etcd,
        f"--listen-client-urls=http://{LOOPBACK}:{store}",
        f"--advertise-client-urls=http://{LOOPBACK}:{store}",
        f"--listen-peer-urls=http://{LOOPBACK}:{peers}",
    ]
    api_command = [
        api_server,
        f"--etcd-servers=http://{LOOPBACK}:{store}",
        f"--bind-address={LOOPBACK}",
        f"--advertise-address={LOOPBACK}",
        f"--secure-port={port}",
        "--endpoint-reconciler-type=none",
        "--service-cluster-ip-range=10.96.0.0/16",
        "--token-auth-file=tokens.csv",
        "--service-account-issuer=test",
        *(
            f"--{use}-file={key}"
            for use in ("tls-cert", "tls-private-key", "service-account-key", "service-account-signing-key")
        ),
    ]

    def ready():
        return listens(port) and subprocess.run([*line, "get", "--raw=/readyz"], capture_output=True).returncode == 0

    servers = [
        Server(etcd_command, tmp_path / "etcd.log", partial(listens, store)),
        Server(api_command, tmp_path / "api.log", ready),
    ]
    try:
        for server in servers:
            server.start()
            server.wait()
        yield line
    finally:
        for server in reversed(servers):
            server.stop(9)


@pytest.mark.thorough
@pytest.mark.parametrize("overlay", ["dev", "production"])
def test_an_api_server_takes_the_overlay_and_its_upgrade_with_no_warning(kubectl, overlay):
    built = yaml.safe_load_all(run(*kubectl, "kustomize", ROOT / "k8s/overlays" / overlay))
    release = yaml.safe_dump_all(manifest for manifest in built if not manifest["apiVersion"].startswith("keda.sh/"))
    # A pod that the namespace's security level would refuse is a warning on its Deployment.
    apply = [*kubectl, "apply", "--warnings-as-errors", "--validate=strict", "-f", "-"]
    assert run(*apply, input=release).count(" created\n") > 40

    run(*kubectl, "-n", "nytka", "delete", "job", "migrate", "--wait=false")
    upgraded = run(*apply, input=release.replace("/nytka:", "/nytka:next-").replace(" nytka:", " nytka:next-"))
    assert {"job.batch/migrate created", "deployment.apps/joiner configured"} <= set(upgraded.splitlines())

    as_root = release.replace("runAsNonRoot: true", "runAsNonRoot: false")
    refused = subprocess.run([*apply, "--dry-run=server"], input=as_root, capture_output=True, text=True)
    assert refused.returncode == 1
    assert 'would violate PodSecurity "restricted' in refused.stderr
