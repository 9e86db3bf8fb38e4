"""What Elexon's descriptions say of a tariff's IDs. They are free text, so how they are read is our choice."""

import re
from collections.abc import Mapping

from customers.terms import Voltage
from transition.rules.tariff_names import is_site_specific

_VOLTAGES = {Voltage.LV_SUB: r"LVS|LV ?SUB\w*", Voltage.LV: r"LVN?(?! SUB)", Voltage.HV: r"HVN?"}


def voltages_of(tariff: str) -> tuple[Voltage, ...]:
    """Those at which a site can take it."""
    if is_site_specific(tariff):
        return (Voltage(tariff.partition(" Site Specific")[0]),)
    return Voltage.LV, Voltage.LV_SUB, Voltage.HV


def says_ct(description: str) -> bool:
    words = _words(description)
    return bool(re.search(r"\bCT\b", words)) and not re.search(r"\b(NON|NO|NOT) CT\b", words)


def voltages_in(description: str) -> set[Voltage]:
    return {voltage for voltage, name in _VOLTAGES.items() if re.search(rf"\b({name})\b", _words(description))}


def ids_for_ct(descriptions: Mapping[str, str], voltage: str, is_embedded: bool) -> list[str]:
    """Of a tariff's IDs, those that their descriptions leave for a CT site at this voltage.

    One that names no voltage is for LV, or for any voltage if no other names one. On an embedded network, the voltage
    in a description is usually that of its boundary with the host, and says nothing of the site.
    """
    named = {code: voltages_in(text) for code, text in descriptions.items() if says_ct(text)}
    if is_embedded or not any(named.values()):
        return list(named)
    return [code for code, voltages in named.items() if voltage in (voltages or {Voltage.LV})]


def _words(description: str) -> str:
    return " ".join(re.findall(r"[A-Z0-9]+", description.upper()))
