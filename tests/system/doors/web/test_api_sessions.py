"""Signing in with a browser: cookies, CSRF, passwords and TOTP."""

import smtplib

import pytest
from harness import pki, smtp_client
from harness.api import Api, sign_in, turn_totp_on
from harness.client import PASSWORD, basic, eventually
from harness.world import ALICE


@pytest.fixture
def a(world):
    return world.hisp(tokens=False).start()


def is_signed_in(page):
    return page.call("GET", "/session", Hisp_Background="1").status == 200


@pytest.mark.quick
def test_the_cookie_is_guarded_and_dies_with_signing_out(a):
    reply, page = sign_in(a, " Alice@A.test ", PASSWORD)
    cookie = reply.headers["Set-Cookie"].split("; ")
    assert cookie[0].startswith("__Host-")
    assert set(cookie[1:]) == {"Path=/", "Secure", "HttpOnly", "SameSite=Strict"}
    assert is_signed_in(page) and a.restart() and is_signed_in(page)
    page.do("DELETE", "/session")
    assert not is_signed_in(page)


def test_a_wrong_password_is_audited_and_throttled(a):
    statuses = [sign_in(a, ALICE, f"guess {number}")[0].status for number in range(12)]
    assert statuses[0] == 401 and statuses[-1] == 429
    assert a.list("audit", "--event", "login.failed")


@pytest.mark.parametrize(
    "headers",
    [
        {"Hisp_Csrf": ""},
        {"Hisp_Csrf": "0" * 64},
        {"Origin": "https://elsewhere.test"},
        {"Origin": "null"},
        {"Sec_Fetch_Site": "same-site"},
    ],
)
@pytest.mark.quick
def test_another_site_cannot_act_with_the_cookie(net, headers):
    _, page = sign_in(net.a, ALICE, PASSWORD)
    assert page.call("POST", "/messages", {"to": ALICE}, **headers).problem == (403, "forbidden")
    assert page.box(address=ALICE) == []


def test_another_site_can_use_neither_a_remembered_basic_login_nor_the_sign_in(net):
    foreign = {"Origin": "https://elsewhere.test"}
    alice = net.a.user(ALICE, authorization=basic(ALICE))
    assert Api(alice, **foreign).send(ALICE).status == 403
    login = {"address": ALICE, "password": PASSWORD}
    assert Api(net.a.anonymous, **foreign).call("POST", "/session", login).status == 403


def test_polling_does_not_keep_a_session_alive(world):
    _, page = sign_in(world.hisp(web__idle_timeout="1s").start(), ALICE, PASSWORD)
    eventually(lambda: not is_signed_in(page))


def test_a_new_password_signs_the_other_browsers_out(a):
    (_, page), (_, other) = sign_in(a, ALICE, PASSWORD), sign_in(a, ALICE, PASSWORD)

    def change(password, new_password):
        body = {"password": password, "new_password": new_password}
        return page.call("POST", "/account/password", body).status

    assert (change("wrong", "long enough 1"), change(PASSWORD, "short")) == (403, 400)
    assert change(PASSWORD, "long enough 1") == 204
    assert is_signed_in(page) and not is_signed_in(other)
    assert Api(a.user("alice")).call("GET", "/session").status == 401
    assert sign_in(a, ALICE, "long enough 1")[0].status == 200


@pytest.mark.parametrize("command", ["disable", "remove"])
def test_a_session_ends_with_its_account(a, command):
    _, page = sign_in(a, ALICE, PASSWORD)
    a.run("user", command, ALICE)
    assert not is_signed_in(page)


def test_a_session_needs_the_client_certificate_too(a):
    identity = pki.authority().issue("carl@a.test")
    a.add_user("carl", "--client-cert", identity.cert_file)
    assert sign_in(a, "carl@a.test", PASSWORD)[0].status == 401
    holder = a.client(identity=identity)
    reply = Api(holder).call("POST", "/session", {"address": "carl@a.test", "password": PASSWORD})
    cookie = reply.headers["Set-Cookie"].split(";")[0]
    assert is_signed_in(Api(holder, Cookie=cookie))
    assert not is_signed_in(Api(a.anonymous, Cookie=cookie))


@pytest.fixture
def next_code(a):
    return turn_totp_on(a, ALICE)


@pytest.mark.quick
def test_a_code_is_demanded_and_counts_once(a, next_code):
    assert sign_in(a, ALICE, PASSWORD)[0].problem == (401, "code_required")
    assert sign_in(a, ALICE, "wrong", code=next_code)[0].problem == (401, "login_failed")
    _, page = sign_in(a, ALICE, PASSWORD, code=next_code)
    assert sign_in(a, ALICE, PASSWORD, code=next_code)[0].problem == (401, "login_failed")
    page.do("POST", "/account/totp/off", {"password": PASSWORD})
    assert sign_in(a, ALICE, PASSWORD)[0].status == 200


def test_codes_cannot_be_guessed_at_leisure(a, next_code):
    for number in range(12):
        sign_in(a, ALICE, PASSWORD, code=f"{number}")
    assert sign_in(a, ALICE, PASSWORD, code=next_code)[0].status == 429


def test_with_totp_no_door_takes_the_password_alone(a, next_code):
    assert a.user("alice").get("/nhin/v1/a.test/alice/messages").status == 401
    assert Api(a.user("alice")).call("GET", "/mailboxes").status == 401
    with pytest.raises(smtplib.SMTPAuthenticationError):
        smtp_client.logged_in(a, ALICE)
    token = a.run("token", "add", ALICE).out.strip()
    assert Api(a.client(authorization=f"Bearer {token}")).get("/session")["totp"]
    assert sign_in(a, ALICE, token)[0].status == 401
    a.run("user", "reset-totp", ALICE)
    assert sign_in(a, ALICE, PASSWORD)[0].status == 200


def test_the_page_has_a_strict_policy_and_is_not_kept(net):
    headers = net.a.anonymous.get("/").headers
    policy = headers["Content-Security-Policy"]
    assert policy.startswith("default-src 'none';") and "frame-ancestors 'none'" in policy
    assert "unsafe" not in policy and "*" not in policy and headers["Cache-Control"] == "no-store"
    tag = net.a.anonymous.get("/assets/js/app.js").headers["ETag"]
    assert net.a.anonymous.get("/assets/js/app.js", If_None_Match=tag).status == 304
    assert net.a.anonymous.get("/assets/../hisp.toml").status in (400, 401, 404)
