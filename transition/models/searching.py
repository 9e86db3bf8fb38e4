"""The words by which a case is found, and the condition that typed words put on them."""

import re
import unicodedata
from collections.abc import Iterable, Iterator

from django.db.models import Q

_POSTCODE = re.compile(r"\b([a-z]{1,2}[0-9][a-z0-9]?) *([0-9][a-z]{2})\b")
_APOSTROPHES = re.compile("['`\u2018\u2019\u02bc]")
_PUNCTUATION = re.compile(r"[\W_]+")
_BETWEEN_WORDS = re.compile(r"[\s,;]+")
#: Typed alone, this is part of an MPAN, a meter's number or a phone number.
_LONG_NUMBER = re.compile(r"[0-9]{4,}|(?:[\s()+./-]*[0-9]){6,}")
#: Among other words, a number that is shorter than this is a house's or a unit's.
_LONG = 5
_MOST_WORDS = 12


def searchable(text: str) -> str:
    """Without case or accents, so that "ty gwyn" finds Tŷ Gwyn."""
    if text.isascii():
        return text.lower()
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c)).casefold()


def search_text(phrases: Iterable[str], email: str = "", phone: str = "") -> str:
    """Each word has a space on both sides. What has punctuation within it is there both whole and in parts."""
    text = _plain(", ".join(phrases))
    words = [form for word in _BETWEEN_WORDS.split(text) for form in (_joined(word), *_PUNCTUATION.split(word))]
    words += [form for outward, inward in _POSTCODE.findall(text) for form in (outward + inward, outward, inward)]
    words += [_joined(_plain(email)), _joined(_plain(email.partition("@")[2])), _digits(phone)]
    return f" {' '.join(dict.fromkeys(filter(None, words)))} "


def matching(typed: str) -> Q:
    """Cases that have every word. Punctuation alone matches none."""
    text = _plain(typed).strip()
    if _LONG_NUMBER.fullmatch(text):
        return Q(search__contains=_digits(text))
    words = [word for word in _BETWEEN_WORDS.split(_POSTCODE.sub(r"\1\2", text)) if _joined(word)]
    return Q(*(Q(*_spellings(word), _connector=Q.OR) for word in words[:_MOST_WORDS])) if words else Q(pk__in=[])


def _spellings(word: str) -> Iterator[Q]:
    yield _having(_joined(word))
    if "@" not in word and len(parts := list(filter(None, _PUNCTUATION.split(word)))) > 1:
        yield Q(*map(_having, parts[:_MOST_WORDS]))


def _having(word: str) -> Q:
    """A name may be cut short, and a long number may be any part of one. A short number or a postcode is whole."""
    if word.isalpha():
        return Q(search__contains=f" {word}")
    return Q(search__contains=f" {word} " if len(word) < _LONG or _POSTCODE.fullmatch(word) else word)


def _plain(text: str) -> str:
    return searchable(_APOSTROPHES.sub("", text))


def _joined(word: str) -> str:
    return _PUNCTUATION.sub("", word)


def _digits(number: str) -> str:
    """A British phone number as it is dialled at home."""
    return re.sub(r"[^0-9]", "", re.sub(r"^\(?(?:\+|00(?=44[ (]))44\)?[ -]*(?:\(0\)|0)?", "0", number.strip()))
