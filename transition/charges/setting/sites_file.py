"""The list of sites from which the transmission residual's bands and tariffs are set."""

from decimal import Decimal

from customers.common.words import count
from customers.files.problems import Findings
from customers.files.records import Column
from customers.files.source import Source
from transition.charges.setting.cells import Names
from transition.charges.setting.record_files import Amount, has_all, read_rows, refuse_if_bad
from transition.rules.transmission_residual import GROUPS, SIZED_BY_MIC, Site

_GROUP = Column("group", "Group", Names("a residual charging group", GROUPS), ["Charging group"])
_SIZE = Amount("size", "Size", other_names=["MIC", "MIC kVA"])
_KWH = Amount("kwh", "Annual kWh", other_names=["kWh", "Annual consumption", "Annual consumption kWh"])


def read_sites(source: Source, findings: Findings) -> list[Site]:
    sites, resized = [], 0
    for record in read_rows(source, [_GROUP, _SIZE, _KWH], findings):
        group = record.values["group"]
        if has_all(record, [_SIZE, _KWH] if group in SIZED_BY_MIC else [_KWH], findings):
            kwh: Decimal = record.values["kwh"]
            size = record.values["size"] if group in SIZED_BY_MIC else kwh
            resized += len(GROUPS[group]) > 1 and record.values.get("size", size) != size
            sites.append(Site(group, size, kwh))
    refuse_if_bad(findings)
    if resized:
        findings.note(f"Size differs from Annual kWh for {count(resized, 'site')} with no MIC. Annual kWh bands them.")
    return sites
