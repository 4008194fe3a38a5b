"""Who may call what."""

import json
import re
import sqlite3
import threading
import time
from contextlib import closing
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import jwt
import pytest
from cryptography.hazmat.primitives.asymmetric import ec

from nytka_cli.wiring import SERVICES
from nytka_gateway.proxy import public_routes
from nytka_platform.http.auth import Principal, Signer
from tests.support.api_client import User, eventually
from tests.support.builders import plain_line, train

ROUTES = [
    (min(route.methods), route.path_format.removeprefix("/v1/"), guard.roles)
    for _, route, guard in public_routes(list(SERVICES.values()))
]

# Listed by hand, so that opening another route to carriers takes a change here too.
FOR_CARRIERS = {
    ("GET", "me"),
    ("GET", "events"),
    ("GET", "events/stream"),
    ("GET", "requests"),
    ("GET", "requests/{request}"),
    ("DELETE", "requests/{request}"),
    ("GET", "requests/{request}/punctuality"),
    ("POST", "requests/{request}/accept"),
    ("POST", "requests/{request}/alterations"),
    ("GET", "timetables"),
    *(("GET", f"timetables/{{timetable}}{part}") for part in ("", "/network", "/closures", "/occupancy", "/catalogue")),
    *(("POST", f"timetables/{{timetable}}/{part}") for part in ("requests", "what-if", "bookings", "taf-tsi")),
    ("GET", "timetables/{timetable}/taf-tsi/{reference}"),
}


def test_every_route_wants_a_key_and_the_right_role(site):
    users = {"admin": site.admin, "planner": site.planner, "carrier": site.carrier()}
    assert {(method, path) for method, path, roles in ROUTES if "carrier" in roles} == FOR_CARRIERS
    for method, path, roles in ROUTES:
        target = re.sub("{.*?}", "1", path)
        User(site, "nytka_wrong").call(method, target, status=401)
        assert site.http.request(method, f"{site.installation.addresses()[0]}/v1/{target}").status_code == 401
        for role in users.keys() - roles:
            users[role].call(method, target, {}, status=403)


def test_no_route_shows_or_changes_another_carriers_data(site):
    timetable, owner, other = site.load(plain_line("ABC")), site.carrier("Secret Haulage"), site.carrier()
    offer = owner.asks(timetable, train("secret-77", "ABC", "08:00"))
    other.asks(timetable, train("mine", "ABC", "08:00"))
    eventually(lambda: len(other.listed("events")) == 2)
    for method, path in FOR_CARRIERS:
        target = path.format(timetable=timetable.split("/")[1], request=offer["id"], reference=offer["id"])
        response = other.send(method, f"{target}?seconds=0&after=0&carrier={owner.id}", train("2", "ABC", "08:00"))
        if "{request}" in path:
            assert response.status_code == 404, path
        secrets = ("secret-77", "Secret Haulage", owner.id, offer["id"])
        assert [secret for secret in secrets if secret in response.text] == [], path
    assert owner.get(f"requests/{offer['id']}") == offer


def test_a_call_cannot_step_from_a_public_route_to_an_internal_one(embedded):
    timetable = embedded.load(plain_line("AB")).split("/")[1]
    steps = f"timetables/{timetable}/trains/" + "%2E%2E/" * 4 + f"internal/timetables/{timetable}/changes"
    embedded.planner.call("DELETE", steps, status=400)
    internal_route = f"{embedded.installation.addresses()[0]}/internal/networks/{timetable}/1"
    assert embedded.http.get(internal_route).status_code == 404


def test_a_service_takes_calls_only_from_the_others(distributed):
    url = f"{distributed.installation.addresses('joiner')[0]}/v1/timetables"
    admin = Principal(role="admin", id="a", name="a")
    signer = Signer([distributed.installation.settings["NYTKA_SERVICE_SECRET"]])

    def status(token, target=url):
        return distributed.http.get(target, headers={"Authorization": f"Bearer {token}"}).status_code

    refused = [
        distributed.admin.key,
        Signer(["another secret" * 3]).token("joiner", admin),
        signer.token("requests", admin),
    ]
    assert [status(token) for token in refused] == [401] * 3
    assert status(signer.token("joiner", admin)) == 200
    assert status(signer.token("joiner", admin), url.replace("/v1/", "/internal/") + "/x/changes?since=0") == 403


def test_a_revoked_key_stops_at_once_and_the_audit_log_has_it(site):
    created = site.admin.post("carriers", {"name": "Short-lived"})
    carrier = User(site, created["key"])
    carrier.get("carriers", status=403)
    site.admin.call("DELETE", f"keys/{created['key_id']}")
    for _ in range(2):
        carrier.get("me", status=401)
    site.admin.call("DELETE", f"keys/{site.admin.get('me')['id']}", status=409)
    entries = site.admin.get("audit?limit=4")["items"]
    logged = [(entry["name"], entry["method"], entry["target"], entry["status"]) for entry in entries]
    assert logged[1:] == [
        ("admin", "DELETE", f"/v1/keys/{created['key_id']}", 200),
        ("Short-lived", "GET", "/v1/carriers", 403),
        ("admin", "POST", "/v1/carriers", 201),
    ]


def test_no_key_is_stored_or_logged(embedded):
    carrier = embedded.carrier()
    with closing(sqlite3.connect(Path(embedded.installation.settings["NYTKA_DATA"], "nytka.db"))) as database:
        everything = "".join(database.iterdump()) + json.dumps(embedded.log())
    assert carrier.id in everything
    assert [user.key for user in (carrier, embedded.admin, embedded.planner) if user.key in everything] == []


def test_each_key_has_its_own_rate_and_bodies_have_a_limit(start):
    site = start({"NYTKA_RATE_LIMIT": "4", "NYTKA_BODY_LIMIT": "1000"})
    greedy, modest = site.carrier(), site.carrier()

    def refusal():
        response = greedy.send("GET", "me")
        return response if response.status_code == 429 else None

    refused = eventually(refusal)
    assert refused.headers["Retry-After"] == "1"
    assert "1,000 bytes" in modest.post("timetables/x/requests", {"id": "x" * 1000}, status=413)["detail"]
    modest.post("timetables/x/requests", content=iter([b" " * 600] * 2), status=413)


def test_a_stream_resumes_where_it_broke_off(site):
    timetable, carrier = site.load(plain_line("ABC")), site.carrier()

    def first_events(count, **headers):
        url = f"{site.installation.addresses()[-1]}/v1/events/stream?after=0"
        with site.http.stream("GET", url, headers={"Authorization": f"Bearer {carrier.key}"} | headers) as stream:
            assert stream.headers["content-type"].startswith("text/event-stream")
            lines = (line for line in stream.iter_lines() if line.startswith("data: "))
            carrier.books(timetable, train("1", "ABC", "08:00", "08:00", "12:00"))
            return [json.loads(next(lines).removeprefix("data: ")) for _ in range(count)]

    early = first_events(2)
    later = first_events(4, **{"Last-Event-ID": early[-1]["id"]})
    assert early + later == carrier.listed("events?limit=2")
    assert sorted(event["data"]["state"] for event in early + later) == sorted(["received", "offered", "booked"] * 2)


@pytest.fixture
def provider():
    """Run a small OpenID provider on loopback, and yield its address and a function that signs claims."""
    key = ec.generate_private_key(ec.SECP256R1())

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            public = jwt.algorithms.ECAlgorithm.to_jwk(key.public_key(), as_dict=True) | {"kid": "one"}
            self.send_response(200)
            self.end_headers()
            self.wfile.write(
                json.dumps({"keys": [public]} if self.path == "/keys" else {"jwks_uri": f"{issuer}/keys"}).encode()
            )

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        issuer = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, daemon=True).start()
        default_claims = {"iss": issuer, "aud": "nytka", "sub": "u1", "exp": time.time() + 600}

        def sign(claims, signing_key=key, algorithm="ES256"):
            return jwt.encode(default_claims | claims, signing_key, algorithm, {"kid": "one"})

        yield issuer, sign
        server.shutdown()


def test_the_railways_own_provider_can_vouch_for_users(start, provider):
    issuer, sign = provider
    site = start({"NYTKA_OIDC_ISSUER": issuer, "NYTKA_OIDC_ROLE_CLAIM": "realm.roles"})
    planner, carrier = {"realm": {"roles": ["staff", "planner"]}}, {"realm": {"roles": ["carrier"]}}
    assert User(site, sign(planner)).get("me")["role"] == "planner"
    known = site.carrier().id
    assert User(site, sign(carrier | {"nytka_carrier": known})).get("me")["carrier"] == known
    for claims in (carrier, {}):
        User(site, sign(claims)).get("me", status=403)
    wrong = [sign(planner | fault) for fault in ({"exp": 1}, {"aud": "other"}, {"iss": "other"})]
    wrong += [
        sign(planner, ec.generate_private_key(ec.SECP256R1())),
        sign(planner, "s" * 32, "HS256"),
        sign(planner, None, "none"),
    ]
    for token in wrong:
        User(site, token).get("me", status=401)
