"""Users, their passwords and their sessions."""

import re
import sqlite3
from contextlib import closing
from pathlib import Path

import httpx
import pytest

from tests.support.browser import PASSWORD, new_login


class Visitor:
    """A browser's part, without one. It calls the gateway's replicas in turn."""

    def __init__(self, site):
        self.addresses, self.http, self.proof = site.installation.addresses(), httpx.Client(trust_env=False), ""

    def send(self, method, target, **more):
        self.addresses.append(self.addresses.pop(0))
        answer = self.http.request(method, self.addresses[0] + target, **more)
        if found := re.search(r'name="proof" value="(\w+)"', answer.text):
            self.proof = found[1]
        return answer

    def submit(self, target, **fields):
        self.send("GET", "/" if target == "/sign-out" else target)
        return self.send("POST", target, data={"proof": self.proof} | fields)

    def sign_in(self, login, password=PASSWORD):
        return self.submit("/sign-in", login=login, password=password)

    def is_in(self):
        return self.send("GET", "/v1/me").status_code == 200


def test_a_visit_leads_to_the_form_and_a_session_holds_until_signing_out(site):
    visitor, carrier = Visitor(site), site.carrier()
    assert visitor.send("GET", "/").headers["location"] == "/sign-in"
    assert visitor.send("GET", "/", headers={"Accept": "application/json"}).json()["api"] == "/openapi.json"
    entered = visitor.sign_in(new_login(site, "carrier", carrier.id).upper())
    assert re.search("HttpOnly.*SameSite=lax", entered.headers["set-cookie"])
    assert visitor.send("GET", "/v1/me").json()["carrier"] == carrier.id
    assert visitor.send("GET", "/v1/users").status_code == 403
    for target in ("/", "/sign-in", "/password", "/static/icon.svg"):
        assert (
            "default-src 'none'; script-src 'self';" in visitor.send("GET", target).headers["content-security-policy"]
        )
    kept = dict(visitor.http.cookies)
    visitor.submit("/sign-out")
    visitor.http.cookies.update(kept)
    assert not visitor.is_in()


def test_a_form_or_a_call_without_the_pages_proof_does_nothing(embedded):
    visitor, login = Visitor(embedded), new_login(embedded, "admin")
    assert visitor.send("POST", "/sign-in", data={"login": login, "password": PASSWORD}).status_code == 403
    assert not visitor.is_in()
    visitor.sign_in(login)
    visitor.send("POST", "/sign-out")
    visitor.send("GET", "/")

    def status(**headers):
        return visitor.send("POST", "/v1/carriers", json={"name": "By a page"}, headers=headers).status_code

    proven = {"X-CSRF-Token": visitor.proof}
    assert [status(), status(**{"X-CSRF-Token": "0" * 64}), status(**proven, **{"Sec-Fetch-Site": "same-site"})] == [
        403
    ] * 3
    assert status(**proven) == 201


def test_wrong_passwords_are_slowed_whether_or_not_the_login_exists(site):
    for login in (new_login(site, "planner"), "nobody-at-all"):
        visitor = Visitor(site)
        assert [visitor.sign_in(login, "wrong").status_code for _ in range(5)] == [403] * 5
        slowed = visitor.sign_in(login)
        assert (slowed.status_code, visitor.is_in()) == (429, False)
        assert 1 <= int(slowed.headers["retry-after"]) <= 5


def test_a_new_password_or_disabling_ends_sessions_and_only_hashes_are_kept(embedded):
    login, here, there = new_login(embedded, "planner"), Visitor(embedded), Visitor(embedded)
    here.sign_in(login)
    there.sign_in(login)
    new = "пароль, який довший"
    assert here.submit("/password", password="wrong", new=new, again=new).status_code == 403
    assert here.submit("/password", password=PASSWORD, new="short", again="short").status_code == 422
    here.submit("/password", password=PASSWORD, new=new, again=new)
    assert (here.is_in(), there.is_in()) == (True, False)
    with closing(sqlite3.connect(Path(embedded.installation.settings["NYTKA_DATA"], "nytka.db"))) as database:
        kept = str([database.execute(f"select * from {table}").fetchall() for table in ("users", "sessions", "audit")])
    assert "$argon2id$" in kept
    assert not any(secret in kept for secret in (PASSWORD, new, here.http.cookies["nytka_session"]))
    user = here.send("GET", "/v1/me").json()["id"]
    embedded.admin.call("PATCH", f"users/{user}", {"disabled": True})
    assert (here.is_in(), there.sign_in(login, new).status_code) == (False, 403)
    embedded.admin.post("users", {"login": login, "name": "Twin", "role": "admin", "password": new}, status=409)


@pytest.mark.parametrize(
    ("wished", "language"),
    [("uk-UA,uk;q=0.9,en;q=0.8", "uk"), ("pl, en;q=0.4, uk;q=0.7", "uk"), ("uk;q=0, de", "en"), (";;q=x,", "en")],
)
def test_the_browser_picks_the_language_until_the_user_does(embedded, wished, language):
    visitor, other = Visitor(embedded), {"uk": "en", "en": "uk"}[language]
    for query, expected in (("", language), (f"?language={other}", other), ("", other)):
        text = visitor.send("GET", f"/sign-in{query}", headers={"Accept-Language": wished}).text
        assert (f'<html lang="{expected}">' in text, "Пароль" in text) == (True, expected == "uk")
