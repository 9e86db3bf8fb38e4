"""Stand-ins on loopback for Entra ID, Exchange Online and Google Workspace.

Their codes are those that the providers document. None was recorded from a live service.
"""

import json
import ssl
import threading
import time
from base64 import b64decode
from datetime import UTC, datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from ipaddress import ip_address
from urllib.parse import parse_qsl

import jwt
from aiosmtpd.smtp import AuthResult
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from tests.support.mail import MailServer

MAILBOX = "connections@example.com"
SEND_AS_DENIED = "554 5.2.252 SendAsDenied; letters@example.com not allowed to send as connections@example.com"
#: Each with the step at which it comes, and a word from the remedy that it should get.
ABOUT_THE_SENDER = [
    # Exchange Online
    ("DATA", SEND_AS_DENIED, "Send As"),
    ("DATA", "554 5.2.0 STOREDRV.Submission.Exception:SendAsDeniedException.MapiExceptionSendAsDenied", "Send As"),
    ("DATA", "550 5.7.60 SMTP; Client does not have permissions to send as this sender", "Send As"),
    ("DATA", "554 5.2.0 STOREDRV.Submission.Exception:SubmissionQuotaExceededException", "limit"),
    ("DATA", "554 5.2.2 mailbox full", "Sent Items"),
    ("DATA", "550 5.2.251 Sender throttled due to continuous mailbox full errors.", "throttled"),
    ("RCPT", "550 5.2.255 Sender throttled due to continuous invalid recipients errors.", "throttled"),
    ("DATA", "432 4.3.2 Concurrent connections limit exceeded", "limit"),
    ("RCPT", "550 5.7.64 TenantAttribution; Relay Access Denied", "relay"),
    ("MAIL", "530 5.7.57 Client not authenticated to send mail", "password"),
    # Google Workspace
    ("DATA", "550-5.4.5 Daily user sending limit exceeded.\r\n550 5.4.5 - gsmtp", "limit"),
    ("DATA", "550 5.7.1 Daily SMTP relay limit exceeded for customer.", "limit"),
    ("RCPT", "450 4.2.1 Peak SMTP relay limit exceeded for customer.", "limit"),
    ("MAIL", "550 5.7.0 Mail relay denied.", "relay"),
    ("RCPT", "421 4.7.0 Try again later, closing connection.", "whoever runs"),
    # A relay of one's own
    ("RCPT", "454 4.7.1 <site1@example.com>: Relay access denied", "relay"),
    ("RCPT", "550 Unable to relay", "relay"),
    ("RCPT", "550 5.1.1 <connections@example.com>: Sender address rejected", "whoever runs"),
    ("RCPT", "554 5.7.1 <site1@example.com>: Recipient address rejected: Access denied", "whoever runs"),
    ("RCPT", "550 5.1.0 Sender rejected: user unknown", "whoever runs"),
    ("DATA", "554 Transaction failed", "whoever runs"),
]


def certificate(folder):
    """A self-signed certificate for 127.0.0.1, and its key, in one file."""
    key = ec.generate_private_key(ec.SECP256R1())
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, "Stand-in")])
    years = (datetime(year, 1, 1, tzinfo=UTC) for year in (2020, 2090))
    made = (
        x509.CertificateBuilder(name, name, key.public_key(), x509.random_serial_number(), *years)
        .add_extension(x509.SubjectAlternativeName([x509.IPAddress(ip_address("127.0.0.1"))]), critical=False)
        .sign(key, hashes.SHA256())
    )
    pem, path = serialization.Encoding.PEM, folder / "stand-in.pem"
    secret = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    path.write_bytes(made.public_bytes(pem) + secret)
    return path


def tls(path):
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(path)
    return context


class Exchange(MailServer):
    """STARTTLS, and then OAuth only."""

    def __init__(self, entra, pem):
        super().__init__()
        self.entra = entra
        self.options = {"tls_context": tls(pem), "require_starttls": True, "auth_required": True}

    async def auth_XOAUTH2(self, server, args):
        proofs = [f"user={MAILBOX}\x01auth=Bearer {token}\x01\x01" for token in self.entra.tokens]
        if b64decode(args[1]).decode() in proofs:
            return AuthResult(success=True)
        return AuthResult(success=False, handled=False, message="535 5.7.3 Authentication unsuccessful")

    async def auth_PLAIN(self, server, args):
        message = "535 5.7.139 Authentication unsuccessful, basic authentication is disabled."
        return AuthResult(success=False, handled=False, message=message)

    auth_LOGIN = auth_PLAIN


class Entra(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.issuer = f"http://127.0.0.1:{self.server_port}/tenant/v2.0"
        self.secret, self.tokens, self.asked = "right", [], []
        #: The ID token's claims. UserInfo repeats only `sub` and `email`, and then what `userinfo` holds.
        self.claims, self.userinfo = {}, {}
        endpoints = {f"{name}_endpoint": f"{self.issuer}/{name}" for name in ("authorization", "token", "userinfo")}
        self.discovery = {"issuer": self.issuer, "jwks_uri": f"{self.issuer}/keys", **endpoints}

    def __enter__(self):
        threading.Thread(target=self.serve_forever, args=[0.02], daemon=True).start()
        return self

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()

    def for_mail(self, port):
        return {
            "EMAIL_URL": f"smtp+tls://{MAILBOX.replace('@', '%40')}@127.0.0.1:{port}",
            "PART4_SMTP_OAUTH_URL": f"{self.issuer}/token",
            "PART4_SMTP_OAUTH_CLIENT_ID": "part4",
            "PART4_SMTP_OAUTH_SECRET": "right",
        }

    def for_sign_on(self):
        return {"PART4_OIDC_URL": f"{self.issuer}/", "PART4_OIDC_CLIENT_ID": "part4", "PART4_OIDC_SECRET": "right"}


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        entra = self.server
        known = {name: entra.claims[name] for name in ("sub", "email") if name in entra.claims}
        pages = {".well-known/openid-configuration": entra.discovery, "userinfo": known | entra.userinfo}
        page = pages.get(self.path.removeprefix("/tenant/v2.0/"))
        self.answer(404 if page is None else 200, page)

    def do_POST(self):
        entra, form = self.server, dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
        entra.asked.append(form)
        if form["client_secret"] != entra.secret:
            why = "AADSTS7000222: The provided client secret keys are expired.\r\nTrace ID: 0"
            return self.answer(401, {"error": "invalid_client", "error_description": why, "error_codes": [7000222]})
        entra.tokens.append(f"token{len(entra.asked)}")
        answer = {"token_type": "Bearer", "expires_in": 3599, "access_token": entra.tokens[-1]}
        if form["grant_type"] == "authorization_code":
            claims = {"iss": entra.issuer, "aud": "part4", "exp": time.time() + 60, **entra.claims}
            answer["id_token"] = jwt.encode(claims, "s" * 32)
        return self.answer(200, answer)

    def answer(self, status, body):
        self.send_response(status)
        self.send_header("Content-Type", "application/json")
        self.end_headers()
        self.wfile.write(json.dumps(body).encode())

    def log_message(self, *_):
        pass
