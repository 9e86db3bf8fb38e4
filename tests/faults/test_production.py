"""The production set-up in docs/operations.md, started by its own commands behind a real TLS proxy."""

import re
import shlex
import shutil
import subprocess
import sys
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest
import requests

from tests.support.files import ROOT, mpan
from tests.support.install import wait_until
from tests.support.mail import free_port, text_of
from tests.support.world import PASSWORD

pytestmark = [pytest.mark.once, pytest.mark.slow]


def documented(marker):
    block = re.search(rf"<!-- {marker} -->\n```sh\n(.*?)```", (ROOT / "docs/operations.md").read_text(), re.S)[1]
    return list(map(shlex.split, block.splitlines()))


def start_proxy(install, port, web_port):
    nginx, folder = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin"), install.folder
    if not (nginx and shutil.which("openssl")):
        pytest.skip("nginx or openssl is not installed.")
    new_key = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -keyout key.pem -out certificate.pem"
    subprocess.run(
        ["openssl", *new_key.split(), "-subj", "/CN=part4", "-addext", "subjectAltName=IP:127.0.0.1"],
        cwd=folder,
        check=True,
    )
    server = (ROOT / "docs/nginx.conf").read_text().replace("/etc/part4", str(folder))
    server = server.replace("listen 443", f"listen 127.0.0.1:{port}").replace(":8000", f":{web_port}")
    scratch = "".join(
        f"{kind}_temp_path {folder}/{kind};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    )
    (folder / "nginx.conf").write_text(
        f"daemon off; master_process off; pid {folder}/pid; events {{}} http {{ {scratch}\n{server} }}"
    )
    install.start(nginx, "-e", "stderr", "-c", folder / "nginx.conf")
    return str(folder / "certificate.pem")


def test_a_case_goes_through_the_documented_set_up(services, installed):
    install, port, web_port = services.install, free_port(), free_port()
    site, programs = f"https://127.0.0.1:{port}", Path(installed)
    install.env |= {"PART4_URL": site, "DJANGO_SUPERUSER_PASSWORD": PASSWORD}
    install.command = [str(programs / "part4")]
    for _, *args in documented("prepare"):
        answers = (
            ["--no-input", "--username", "first", "--email", "first@example.com"] if args == ["createsuperuser"] else []
        )
        install.run(*args, *answers)
    for program, *args in documented("run"):
        command = (
            install.command if program == "part4" else [programs / "python", Path(sys.executable).parent / program]
        )
        install.start(*command, *(str(web_port) if arg == "8000" else arg for arg in args))
    web = requests.Session()
    web.trust_env, web.verify = False, start_proxy(install, port, web_port)

    def is_healthy():
        try:
            return web.get(f"{site}/healthz").ok
        except requests.ConnectionError:
            return False

    def send(path, files=None, **fields):
        hidden = dict(re.findall(r'type="hidden" name="(\w+)" value="([^"]*)"', web.get(site + path).text))
        response = web.post(site + path, hidden | fields, files=files, headers={"Origin": site})
        assert response.ok, response.text
        return response

    wait_until(is_healthy, "the health check")
    install.env |= {"REQUESTS_CA_BUNDLE": web.verify, "no_proxy": "127.0.0.1"}
    assert "gives the sign-in page" in install.run("doctor").stdout
    too_large = web.prepare_request(requests.Request("POST", f"{site}/uploads/new/readings/"))
    too_large.headers["Content-Length"] = str(2**31)
    assert "It is over 1 GB" in web.send(too_large, verify=web.verify).text
    assert "max-age" in send("/accounts/login/", login="first", password=PASSWORD).headers["Strict-Transport-Security"]
    assert all(cookie.secure for cookie in web.cookies)
    migrated, point = datetime.now(UTC).date() - timedelta(400), mpan(1)
    register = f"MPAN,Site address,Migration date,Email\n{point},1 Example Road,{migrated},owner@example.com\n"
    send(send("/uploads/new/register/", {"file": ("register.csv", register)}).url.removeprefix(site), do="save")
    services.wait_for(assessment_due=1)
    send(f"/cases/{point}/do/confirm/", outcome="site_specific", mic_kva="100", reason="Known load")
    services.wait_for(awaiting_customer=1)
    link = re.search(rf"{site}(/reply/\w+/)", text_of(services.smtp.to("owner@example.com")[0]))[1]
    web.cookies.clear()
    assert "Thank you" in send(link, kind="agrees").text
    wait_until(lambda: len(services.smtp.to("owner@example.com")) == 2, "the confirmation")
    assert services.states() == {"mic_settled": 1}
    assert [process.log for process in install.processes if link in process.log.read_text()] == []
