"""Users, their passwords and their sessions."""

import re
import sqlite3
from contextlib import closing
from pathlib import Path

import httpx
import pytest

from tests.support.browser import PASSWORD, new_login


class Visitor:
    """A stand-in for a browser, which keeps cookies and the CSRF token. It calls the gateway's replicas in turn."""

    def __init__(self, site):
        self.addresses = site.installation.addresses()
        self.http = httpx.Client(trust_env=False)
        self.csrf_token = ""

    def send(self, method, target, **options):
        self.addresses.append(self.addresses.pop(0))
        response = self.http.request(method, self.addresses[0] + target, **options)
        if match := re.search(r'name="proof" value="(\w+)"', response.text):
            self.csrf_token = match[1]
        return response

    def submit(self, target, **fields):
        self.send("GET", "/" if target == "/sign-out" else target)
        return self.send("POST", target, data={"proof": self.csrf_token} | fields)

    def sign_in(self, login, password=PASSWORD):
        return self.submit("/sign-in", login=login, password=password)

    def is_signed_in(self):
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
        policy = visitor.send("GET", target).headers["content-security-policy"]
        assert "default-src 'none'; script-src 'self';" in policy
    old_cookies = dict(visitor.http.cookies)
    visitor.submit("/sign-out")
    visitor.http.cookies.update(old_cookies)
    assert not visitor.is_signed_in()


def test_a_form_or_a_call_without_the_pages_proof_does_nothing(embedded):
    visitor, login = Visitor(embedded), new_login(embedded, "admin")
    assert visitor.send("POST", "/sign-in", data={"login": login, "password": PASSWORD}).status_code == 403
    assert not visitor.is_signed_in()
    visitor.sign_in(login)
    visitor.send("POST", "/sign-out")
    visitor.send("GET", "/")

    def status(headers):
        return visitor.send("POST", "/v1/carriers", json={"name": "By a page"}, headers=headers).status_code

    with_token = {"X-CSRF-Token": visitor.csrf_token}
    assert status({}) == 403
    assert status({"X-CSRF-Token": "0" * 64}) == 403
    assert status(with_token | {"Sec-Fetch-Site": "same-site"}) == 403
    assert status(with_token) == 201


def test_wrong_passwords_are_slowed_whether_or_not_the_login_exists(site):
    for login in (new_login(site, "planner"), "nobody-at-all"):
        visitor = Visitor(site)
        assert [visitor.sign_in(login, "wrong").status_code for _ in range(5)] == [403] * 5
        slowed = visitor.sign_in(login)
        assert slowed.status_code == 429
        assert not visitor.is_signed_in()
        assert 1 <= int(slowed.headers["retry-after"]) <= 5


def test_a_new_password_or_disabling_ends_sessions_and_only_hashes_are_kept(embedded):
    login, desktop, laptop = new_login(embedded, "planner"), Visitor(embedded), Visitor(embedded)
    desktop.sign_in(login)
    laptop.sign_in(login)
    new = "пароль, який довший"
    assert desktop.submit("/password", password="wrong", new=new, again=new).status_code == 403
    assert desktop.submit("/password", password=PASSWORD, new="short", again="short").status_code == 422
    desktop.submit("/password", password=PASSWORD, new=new, again=new)
    assert desktop.is_signed_in()
    assert not laptop.is_signed_in()
    with closing(sqlite3.connect(Path(embedded.installation.settings["NYTKA_DATA"], "nytka.db"))) as database:
        stored = str(
            [database.execute(f"select * from {table}").fetchall() for table in ("users", "sessions", "audit")]
        )
    assert "$argon2id$" in stored
    assert [secret for secret in (PASSWORD, new, desktop.http.cookies["nytka_session"]) if secret in stored] == []
    user = desktop.send("GET", "/v1/me").json()["id"]
    embedded.admin.call("PATCH", f"users/{user}", {"disabled": True})
    assert not desktop.is_signed_in()
    assert laptop.sign_in(login, new).status_code == 403
    embedded.admin.post("users", {"login": login, "name": "Twin", "role": "admin", "password": new}, status=409)


@pytest.mark.parametrize(
    ("accept_language", "language"),
    [("uk-UA,uk;q=0.9,en;q=0.8", "uk"), ("pl, en;q=0.4, uk;q=0.7", "uk"), ("uk;q=0, de", "en"), (";;q=x,", "en")],
)
def test_the_browser_picks_the_language_until_the_user_does(embedded, accept_language, language):
    visitor, other = Visitor(embedded), {"uk": "en", "en": "uk"}[language]
    for query, expected in (("", language), (f"?language={other}", other), ("", other)):
        text = visitor.send("GET", f"/sign-in{query}", headers={"Accept-Language": accept_language}).text
        assert f'<html lang="{expected}">' in text
        assert ("Пароль" in text) is (expected == "uk")
