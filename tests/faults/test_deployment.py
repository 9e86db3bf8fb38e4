"""What stands around Part4: systemd, a load balancer, and Redis over TLS."""

import re
import shutil
import subprocess
import sys
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest

from tests.support.files import ROOT
from tests.support.install import wait_until
from tests.support.mail import free_port
from tests.support.providers import certificate

pytestmark = [pytest.mark.once, pytest.mark.slow]


def test_the_units_are_sound_and_run_the_documented_commands(tmp_path):
    if not shutil.which("systemd-analyze"):
        pytest.skip("systemd-analyze is not installed.")
    units = {path.name: path.read_text() for path in (ROOT / "docs/systemd").iterdir()}
    documented = re.search(r"<!-- run -->\n```sh\n(.*?)```", (ROOT / "docs/operations.md").read_text(), re.S)[1]
    commands = [re.search(r"ExecStart=/opt/part4/bin/(.+)", text)[1] for text in units.values()]
    assert sorted(commands) == sorted(documented.splitlines())
    for program in ("part4", "celery"):
        (tmp_path / program).symlink_to(sys.executable)

    def complaints(change=str):
        for name, text in units.items():
            (tmp_path / name).write_text(change(text.replace("/opt/part4/bin", str(tmp_path))))
        command = ["systemd-analyze", "verify", *(tmp_path / name for name in units)]
        said = subprocess.run(command, capture_output=True, text=True)
        return [line for line in said.stderr.splitlines() if "part4-" in line] or said.returncode

    assert not complaints()
    assert complaints(lambda text: text.replace("Restart=always", "Restart=allways"))


def test_any_proxy_in_the_ranges_is_trusted_and_no_other(install):
    install.env |= {"PART4_URL": "https://part4.example.com", "PART4_PROXY": "10.0.0.1, 127.0.0.8/30"}
    port = urlsplit(install.serve("serve")).port

    def status(peer, path, host="part4.example.com"):
        connection = HTTPConnection("127.0.0.1", port, source_address=(peer, 0))
        connection.request("GET", path, headers={"Host": host, "X-Forwarded-Proto": "https"})
        return connection.getresponse().status

    assert [status(f"127.0.0.{n}", "/accounts/login/") for n in (9, 10, 1)] == [200, 200, 301]
    assert "127.0.0.1 sent forwarding headers" in install.processes[0].log.read_text()
    assert [status("127.0.0.9", path, "10.1.2.3") for path in ("/healthz?only=web", "/accounts/login/")] == [200, 400]


def test_the_doctor_tries_redis_over_tls_and_a_database_that_is_not_there(install, tmp_path):
    if not shutil.which("redis-server"):
        pytest.skip("redis-server is not installed.")
    pem, port = certificate(tmp_path), free_port()
    tls = ["--tls-port", port, "--tls-cert-file", pem, "--tls-key-file", pem, "--tls-auth-clients", "no"]
    server = install.start("redis-server", "--bind", "127.0.0.1", "--port", 0, "--save", "", *tls)
    wait_until(lambda: "Ready to accept" in server.log.read_text(), "Redis")
    install.env |= {"REDIS_URL": f"rediss://127.0.0.1:{port}", "DATABASE_URL": f"postgres://127.0.0.1:{free_port()}/x"}
    said = install.run("doctor", code=1).stdout
    assert ("Check DATABASE_URL" in said, "add ?ssl_ca_certs=FILE" in said) == (True, True)
    install.env["REDIS_URL"] += f"?ssl_cert_reqs=CERT_REQUIRED&ssl_ca_certs={pem}"
    assert "works as the cache and as the broker" in install.run("doctor", code=1).stdout
