"""famcore serve's own options."""

import shutil
import socket
import ssl
import subprocess

import httpx
import pytest

from support.serving import ADMIN, bearer, served, wait_until


def test_bad_options_name_their_cause(cli, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        for options, cause in [
            (("--port", taken.getsockname()[1]), "another --host or --port"),
            (("--timezone", "Mars/Olympus"), "unknown time zone"),
            (("--keep-days", 0), "--keep-days"),
            (("--silence", 0), "--silence"),
            (("--tls-key", tmp_path / "key.pem"), "needs --tls-cert"),
            (("--tls-cert", tmp_path / "absent.pem"), "for TLS"),
        ]:
            outcome = cli("serve", "--db", tmp_path / "home.db", *options)
            assert (outcome.status, cause in outcome.err) == (2, True), outcome.err
    assert list(tmp_path.iterdir()) == []


@pytest.mark.skipif(not shutil.which("openssl"), reason="making a certificate needs openssl")
def test_the_demo_shows_a_live_wearer_over_tls(tmp_path):
    request = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test"
    request += " -addext subjectAltName=IP:127.0.0.1 -keyout key.pem -out cert.pem"
    subprocess.run(request.split(), cwd=tmp_path, check=True, capture_output=True)
    trust = ssl.create_default_context(cafile=tmp_path / "cert.pem")
    with served(tmp_path, "--demo", "--tls-cert", "cert.pem", "--tls-key", "key.pem") as server:
        assert server.url.startswith("https://127.0.0.1:")
        server.http = httpx.Client(
            base_url=server.url, headers=bearer(ADMIN), verify=trust, timeout=60, trust_env=False
        )
        wait_until(lambda: any(not each["stale"] for each in server.overview()["subjects"]))
        assert server.status("simulated-wearer")["fall_detection"] == "full"
        seconds = server.get("summary", "simulated-wearer")["seconds"]
        assert seconds["lying"] == pytest.approx(540, abs=10)
    assert not (tmp_path / "famcore.db").exists()
