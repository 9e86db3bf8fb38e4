"""A real SMTP server on loopback, which can be told to misbehave."""

import asyncio
import re
import socket
import threading
from email import message_from_bytes, policy

from aiosmtpd.controller import Controller


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class MailServer:
    def __init__(self):
        self.port, self.received, self._controller = free_port(), [], None
        #: Replies to give in place of 250, by step: "MAIL", "RCPT" or "DATA".
        self.replies = {}
        #: The step at which to fall silent. At "DATA" the email has been taken.
        self.stall_at = None
        self.stalled = threading.Event()
        #: Replies to RCPT for particular addresses.
        self.replies_for = {}
        self.options = {}

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()

    def start(self):
        self._controller = Controller(
            self,
            hostname="127.0.0.1",
            port=self.port,
            server_hostname="mail.example.com",
            ready_timeout=30,
            **self.options,
        )
        self._controller.start()

    def stop(self):
        self.stall_at = None
        if self._controller:
            self._controller.stop()
            self._controller = None

    def to(self, address):
        return [email for email in self.received if email["To"].addresses[0].addr_spec == address]

    async def _reply(self, step):
        while self.stall_at == step:
            self.stalled.set()
            await asyncio.sleep(0.02)
        return self.replies.get(step, "250 OK")

    async def handle_MAIL(self, server, session, envelope, address, options):
        envelope.mail_from = address
        return await self._reply("MAIL")

    async def handle_RCPT(self, server, session, envelope, address, options):
        envelope.rcpt_tos.append(address)
        return self.replies_for.get(address) or await self._reply("RCPT")

    async def handle_DATA(self, server, session, envelope):
        if "DATA" not in self.replies:
            self.received.append(message_from_bytes(envelope.content, policy=policy.default))
        return await self._reply("DATA")


def text_of(email):
    return " ".join(email.get_body(["plain"]).get_content().split())


def link_in(email):
    return re.search(r"/reply/\w{20}/", text_of(email))[0]
