"""Histories of two customers with several sites, and their agents. The promises are judged by the letters' words.

Item 18: nobody sees or answers for a site that is not theirs.
Item 19: silence sets no MIC on a notice that may not have arrived, or that a later letter seemed to withdraw.
"""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta
from random import Random

from django.core.cache import cache
from django.test import Client

from customers.common.errors import Refusal
from customers.contacts import Details
from notifications import outbox
from notifications.models import Message
from notifications.smtp import Fate, Result
from tests.simulator.office import Broken
from tests.support.bounces import bounce
from tests.support.pages import forms_on
from tests.support.world import SIGNED
from transition.letters.sending import bounces, posting, sent_or_returned
from transition.models import Case, Event, Reply
from transition.workflow.administration import flags
from transition.workflow.assessments import outcomes
from transition.workflow.grouping import by_staff, parties
from transition.workflow.intake.events import occupiers
from transition.workflow.intake.suppliers import supplier_details
from transition.workflow.settlements import phone_calls, replies_by_link

LENGTH = 24
_MPAN = re.compile(r"\b22\d{11}\b")


@dataclass
class Sent:
    message: Message
    to: str
    text: str
    is_doubted: bool = False

    @property
    def code(self):
        found = re.search(r"/reply/([0-9A-Z]{20})/", self.text)
        return found and found[1]


@dataclass
class Shop:
    mpans: list
    customer: str | None
    #: The addresses at which its occupier is reached.
    addresses: set


class Chains:
    def __init__(self, world, seed):
        self.world, self.random, self.story = world, Random(seed), []
        self.shops, self.agents, self.sent, self.judged, self.fate = [], [], [], set(), Fate.ACCEPTED
        self.happened, self.taken = set(), []

    # The stand-in for the mail server.
    def close(self):
        pass

    def send(self, message, rendition, may_hand_over):
        fate, self.fate = self.fate, Fate.ACCEPTED
        if fate is Fate.ACCEPTED and not may_hand_over():
            return Result(Fate.WITHHELD)
        if fate is Fate.ACCEPTED:
            # It is judged afterwards, as Part4 would take a failure here for the mail server's.
            self.taken.append((message, message.to_email, rendition))
        return Result(fate)

    def play(self):
        self.begin()
        steps = [self.letters_leave] * 4 + [self.time_passes] * 4 + [self.somebody_answers] * 2
        steps += [self.a_letter_bounces, self.an_occupier_changes, self.a_contact_is_corrected, self.links_are_revoked]
        steps += [self.an_agent_comes, self.an_agent_comes, self.an_agent_goes, self.a_point_is_disconnected]
        steps += [self.a_site_is_taken_out, self.a_reply_date_is_extended, self.a_proposal_is_revised]
        steps += [self.a_contact_is_corrected]
        chosen = [self.an_agent_comes, self.letters_leave, *self.random.choices(steps, k=LENGTH), self.time_passes]
        for step in chosen:
            self.world.wait(minutes=5)
            with suppress(Refusal):
                step()
                self.story.append(f"{self.world.today}: {step.__name__.replace('_', ' ')}")
            self.silence_is_fair()
            for letter in self.random.sample(self.sent, min(2, len(self.sent))):
                self.opens(letter)

    def begin(self):
        world, points = self.world, []
        for n, customer in enumerate(["NORTH"] * 3 + ["SOUTH"] * 2):
            email, address = f"{customer.lower()}@example.com", f"{n} Shop Row, ZZ2 2BB"
            cells = {"customer_reference": customer, "site_reference": f"SHOP{n}", "site_address": address}
            mpans = [world.add(80, contact_email=email, postcode="", **cells) for _ in range(1 + (n % 3 == 0))]
            self.shops.append(Shop(mpans, customer, {email, address}))
            points.append(mpans[0])
        world.sweep()
        for point in points:
            world.confirm(point, reason="Checked")

    def sites_of(self, reader):
        today = self.world.today
        found = [shop for shop in self.shops if reader in shop.addresses]
        for party, covers in self.agents:
            if party.email == reader and today <= party.expires_on:
                found += [shop for shop in self.shops if covers is shop or (covers == shop.customer is not None)]
        return {mpan for shop in found for mpan in shop.mpans}

    def left(self, message, to, rendition):
        whole = rendition.whole
        text, theirs = " ".join(whole.text.split()), self.sites_of(to)
        if others := set(_MPAN.findall(f"{text} {whole.document.get('sheet')}")) - theirs:
            raise Broken(18, f"{to} was written to about {sorted(others)}.")
        if message.is_letter:
            self.sent.append(Sent(message, to, text))
            self.happened |= {"a schedule"} if "schedule" in whole.document else set()

    def opens(self, letter):
        if letter.code:
            cache.clear()
            page = Client(SERVER_NAME="localhost").get(f"/reply/{letter.code}/")
            if others := set(_MPAN.findall(page.text)) - self.sites_of(letter.to):
                raise Broken(18, f"{letter.to} is shown {sorted(others)}.")
            return page
        return None

    def silence_is_fair(self):
        for event in Event.objects.filter(action="lapse").exclude(pk__in=self.judged):
            self.judged.add(event.pk)
            self.happened.add("silence")
            shop, mic = self.shop_of(event.case_id), re.search(r"A MIC of (\S+) kVA", event.text)[1]
            theirs = [
                each
                for each in self.sent
                if each.to in shop.addresses and set(shop.mpans) & set(_MPAN.findall(each.text))
            ]
            notices = [each for each in theirs if event.case_id in each.text and "Please agree" in each.text[:20]]
            if not notices or notices[-1].is_doubted or not re.search(rf"(of|\(kVA\):) {mic}\b", notices[-1].text):
                raise Broken(19, f"silence set {mic} kVA for {event.case_id}, whose notice may not have arrived.")
            for later in theirs[theirs.index(notices[-1]) + 1 :]:
                stands = f"For supply number {event.case_id}, we still propose" in later.text
                if later.is_doubted and "Reminder" in later.text[:20]:
                    raise Broken(19, f"silence set the MIC of {event.case_id}, although its reminder came back.")
                if re.search("no longer|disconnected", later.text) and not stands:
                    raise Broken(19, f"silence set the MIC of {event.case_id}, which a letter seemed to withdraw.")

    def shop_of(self, mpan):
        return next(shop for shop in self.shops if mpan in shop.mpans)

    def some_point(self, state=None):
        held = Case.objects.filter(**({"state": state} if state else {})).order_by("pk").values_list("pk", flat=True)
        if not held:
            raise Refusal("There is none.")
        return self.random.choice(list(held))

    def letters_leave(self):
        self.fate = self.random.choice([Fate.REFUSED, Fate.DEFERRED, *[Fate.ACCEPTED] * 6])
        for _ in ("letters", "the agents' copies"):
            self.world.send_emails()
        while self.taken:
            self.left(*self.taken.pop(0))
        waiting = Message.objects.filter(outbox.to_print()).exclude(to_address="").order_by("key")
        while message := waiting.first():
            self.left(message, message.to_address, posting.print_letter(message.pk, self.world.officer))
            posting.mark_posted([message.pk], self.world.officer, self.world.today)

    def time_passes(self):
        self.world.go_to(self.world.today + timedelta(self.random.choice([3, 12, 20, 35])))
        self.world.sweep()

    def somebody_answers(self):
        if not self.sent or not (page := self.opens(letter := self.random.choice(self.sent))) or not forms_on(page):
            raise Refusal("There is nothing to answer.")
        form, before = forms_on(page)[0], set(Reply.objects.values_list("pk", flat=True))
        kinds = {
            name: self.random.choice(["agrees", "objects", "later"]) for name in form.values if name.endswith("kind")
        }
        form.send(Client(SERVER_NAME="localhost"), do="send", **kinds, **SIGNED)
        answered = set(Reply.objects.exclude(pk__in=before).values_list("site__points", flat=True))
        self.happened |= {"an answer"} if answered else set()
        if others := answered - self.sites_of(letter.to):
            raise Broken(18, f"{letter.to} has answered for {sorted(others)}.")

    def a_letter_bounces(self):
        if not (letters := [each for each in self.sent[-4:] if not each.is_doubted]):
            raise Refusal("Nothing has left.")
        letter = self.random.choice(letters)
        if "@" in letter.to:
            bounces.take_bounce(
                bounce({"Message-ID": f"<{letter.message.pk}@example.com>", "To": letter.to}), self.world.officer
            )
        else:
            sent_or_returned.record_return(letter.message.pk, self.world.officer, "Gone away")
        # An answer shows that it reached somebody all the same.
        letter.is_doubted = not Reply.objects.filter(site__points__in=_MPAN.findall(letter.text)).exists()

    def an_occupier_changes(self):
        shop = self.shop_of(self.some_point())
        email = f"new{len(self.story)}@example.com"
        self.world.go_to(self.world.today + timedelta(1))
        self.world.sweep()
        self.silence_is_fair()
        occupiers.record_new_occupier(shop.mpans[0], self.world.officer, self.world.today, Details(email=email))
        self.agents = [(party, covers) for party, covers in self.agents if covers is not shop]
        shop.customer, shop.addresses = None, {email, *(each for each in shop.addresses if "@" not in each)}
        for letter in self.sent:
            # What was posted to the site went to whoever was there.
            letter.to = "the last occupier" if "@" not in letter.to and letter.to in shop.addresses else letter.to

    def a_contact_is_corrected(self):
        """Unless it has answered, the old address was never theirs."""
        shop, email = self.shop_of(self.some_point("awaiting_customer")), f"right{len(self.story)}@example.com"
        was_answered = Reply.objects.filter(site__points=shop.mpans[0]).exists()
        for mpan in shop.mpans:
            supplier_details.record_details(mpan, self.world.officer, Details(email=email))
        shop.addresses.add(email)
        if not was_answered:
            self.sent = [self.without(each, shop) if "@" in each.to else each for each in self.sent]
            shop.addresses = {each for each in shop.addresses if each == email or "@" not in each}

    def without(self, letter, shop):
        text = re.sub("|".join(shop.mpans), "", letter.text) if letter.to in shop.addresses else letter.text
        return Sent(letter.message, letter.to, text, letter.is_doubted)

    def links_are_revoked(self):
        shop = self.shop_of(self.some_point("awaiting_customer"))
        replies_by_link.revoke_links(shop.mpans[0], self.world.officer)
        theirs = [each for each in self.sent if each.to in shop.addresses and shop.mpans[0] in each.text]
        if theirs and not theirs[-1].is_doubted and (page := self.opens(theirs[-1])) and page.status_code == 200:
            raise Broken(18, f"a letter that reached the wrong person still opens {_MPAN.findall(page.text)}.")
        if not Reply.objects.filter(site__points=shop.mpans[0]).exists():
            self.sent = [self.without(each, shop) for each in self.sent]

    def an_agent_comes(self):
        shop = self.shop_of(self.some_point())
        is_whole = bool(shop.customer) and self.random.random() < 0.5
        party = self.world.agent(shop.mpans[0], is_whole, f"Agent{len(self.story)}", self.random.choice([10, 200]))
        self.agents.append((party, shop.customer if is_whole else shop))

    def an_agent_goes(self):
        if self.agents:
            parties.remove_party(self.agents.pop(self.random.randrange(len(self.agents)))[0], self.world.officer)

    def a_site_is_taken_out(self):
        point = self.some_point()
        by_staff.take_out_of_group(self.world.case(point).point.site_id, self.world.officer)
        self.shop_of(point).customer = None

    def a_point_is_disconnected(self):
        shop = self.random.choice([shop for shop in self.shops if shop.mpans[1:]])
        self.world.update(shop.mpans[1], disconnection_date=self.world.today)
        with suppress(Refusal):
            flags.clear_flags(shop.mpans[0], self.world.officer, "The figure stands")
        self.letters_leave()

    def a_reply_date_is_extended(self):
        point = self.some_point("awaiting_customer")
        reply_by = max(self.world.case(point).reply_by or date.min, self.world.today) + timedelta(14)
        phone_calls.extend_reply_date(point, self.world.officer, reply_by, "On holiday")

    def a_proposal_is_revised(self):
        point = self.some_point("awaiting_customer")
        decision = outcomes.Decision(mic_kva=self.world.case(point).mic_kva + 1, reason="Looked again")
        outcomes.revise(point, self.world.officer, decision)
