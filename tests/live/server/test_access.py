import re

from support.serving import ADMIN, FALL, batches, bearer, wearer

OPEN_ROUTES = {"/", "/static/{file}", "/health"}
DEVICE_ROUTES = {"samples", "sensor-logger"}
CARER_ROUTES = {"subjects", "summary", "day", "signals", "acknowledge", "report.{kind}"}


def walk(server, headers):
    """The status of every guarded route for the subject anna, by method and path."""
    del server.http.headers["Authorization"]
    statuses = {}
    for route in server.app.routes:
        for method in route.methods if route.path not in OPEN_ROUTES else ():
            url = route.path.format(name="anna", fall=1, number=1, kind="none")
            answer = server.http.request(method, url, headers=headers, content="{")
            statuses[method, route.path] = answer.status_code
            server.now += 60  # keeps clear of the limit on wrong tokens
    server.http.headers.update(bearer(ADMIN))
    assert len(statuses) == 14
    return statuses


def admitted(statuses):
    return {path.rpartition("/")[2] for (_, path), s in statuses.items() if s not in (401, 403)}


def test_every_route_refuses_no_token_and_another_subjects(server):
    server.send(batches(wearer(FALL), seconds=43))
    before = server.get("summary"), server.status()["falls"]
    assert {route.path for route in server.app.routes if "/api/" not in route.path} == OPEN_ROUTES
    for headers in ({}, bearer("wrong"), {"Authorization": f"Basic {ADMIN}"}):
        assert set(walk(server, headers).values()) == {401}
    assert set(walk(server, bearer(server.token("device", "ben")["token"])).values()) == {403}
    carer = bearer(server.token("carer", "ben")["token"])
    statuses = walk(server, carer)
    assert statuses.pop(("GET", "/api/v1/subjects")) == 200
    assert set(statuses.values()) == {403}
    assert "anna" not in server.http.get("/api/v1/subjects", headers=carer).text
    assert (server.get("summary"), server.status()["falls"]) == before


def test_each_role_has_its_own_routes_only(server):
    for role, routes in (("device", DEVICE_ROUTES), ("carer", CARER_ROUTES)):
        assert admitted(walk(server, bearer(server.token(role, "anna")["token"]))) == routes


def test_a_token_is_stored_hashed_and_can_be_revoked(server):
    made = server.token("carer", "anna", "ben", label="night shift")
    assert re.fullmatch(r"fam_[\w-]{43}", made["token"])
    listing = server.http.get("/api/v1/tokens")
    assert listing.json()[0]["subjects"] == ["anna", "ben"]
    stored = b"".join(file.read_bytes() for file in server.path.parent.iterdir())
    assert b"night shift" in stored
    assert made["token"] not in listing.text + stored.decode("latin-1")
    assert server.http.get("/api/v1/subjects", headers=bearer(made["token"])).status_code == 200
    assert server.http.delete(f"/api/v1/tokens/{made['id']}").status_code == 204
    assert server.http.get("/api/v1/subjects", headers=bearer(made["token"])).status_code == 401


def test_a_token_must_name_as_many_subjects_as_its_role_takes(server):
    for role, subjects in (
        ("device", ["a", "b"]),
        ("carer", []),
        ("admin", ["a"]),
        ("carer", ["<"]),
    ):
        answer = server.http.post("/api/v1/tokens", json={"role": role, "subjects": subjects})
        assert answer.status_code == 422
    assert server.http.get("/api/v1/tokens").json() == []


def test_guessing_is_locked_out_but_sensors_are_not(server):
    device = server.token("device", "anna")["token"]
    server.start()
    guesses = [server.http.get("/api/v1/subjects", headers=bearer(n)) for n in range(21)]
    assert [guess.status_code for guess in guesses] == [401] * 20 + [429]
    assert guesses[-1].headers["Retry-After"] == "60"
    assert server.http.get("/api/v1/subjects").status_code == 429  # even a right guess
    route, body = "/api/v1/subjects/anna/samples", batches(wearer(FALL))[0]
    assert server.http.post(route, json=body, headers=bearer(device)).status_code == 200
    server.now += 60
    assert server.http.get("/api/v1/subjects").status_code == 200


def test_a_sensor_that_repeats_a_revoked_token_does_not_lock_the_administrator_out(server):
    retries = [server.http.get("/api/v1/subjects", headers=bearer("revoked")) for _ in range(21)]
    assert retries[-1].status_code == 429
    assert server.http.get("/api/v1/subjects").status_code == 200


def test_only_a_devices_token_works_in_a_url_and_only_for_sensor_logger(server):
    device = server.token("device", "anna")["token"]
    del server.http.headers["Authorization"]
    for route, token, status in (
        ("sensor-logger", device, 200),
        ("sensor-logger", ADMIN, 403),
        ("samples", device, 401),
    ):
        url = f"/api/v1/subjects/anna/{route}?token={token}"
        assert server.http.post(url, json={"payload": []}).status_code == status


def test_answers_are_not_cached_and_only_the_pages_files_are_served(server):
    assert server.http.get("/api/v1/subjects").headers["Cache-Control"] == "no-store"
    assert "default-src 'self';" in server.http.get("/").headers["Content-Security-Policy"]
    for path in ("/static/..%2Fapp.py", "/docs", "/openapi.json"):
        assert server.http.get(path).status_code == 404
