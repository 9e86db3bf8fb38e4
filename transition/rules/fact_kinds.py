"""Each kind of fact, with all that the rest of Part4 needs to know of it."""

from enum import Flag, StrEnum, auto
from typing import Self


class Trait(Flag):
    NONE = 0
    #: It happens on its day, and has no value to show. Any other kind holds from its day until the next of its kind.
    EVENT = auto()
    #: The register gives it, in the column whose field has its name.
    COLUMN = auto()
    #: A blank in that column is a value, so the first that is given later is a change.
    HAS_DEFAULT = auto()
    #: That default follows from other columns.
    IMPLIED = auto()
    #: No tariff rests on it.
    UNCHARGED = auto()
    #: Taking it back would undo nothing. Nor can a kind be taken back on which no tariff rests.
    FIXED = auto()


_EVENT, _COLUMN, _UNCHARGED = Trait.EVENT, Trait.COLUMN, Trait.UNCHARGED
_DEFAULTED = _COLUMN | Trait.HAS_DEFAULT
_IMPLIED = _DEFAULTED | Trait.IMPLIED
_KWH = "kWh a year"


class Kind(StrEnum):
    """Each has the name under which it is stored, its label, its traits and any unit."""

    label: str
    traits: Trait
    unit: str

    def __new__(cls, value: str, label: str = "", traits: Trait = Trait.NONE, unit: str = "") -> Self:
        kind = str.__new__(cls, value)
        kind._value_, kind.label, kind.traits, kind.unit = value, label, traits, unit
        return kind

    MIGRATION = "migrated_on", "Migrated", _EVENT | _COLUMN
    REVERSAL = "reversed_on", "Migration reversed", _EVENT | _COLUMN
    DISCONNECTION = "disconnected_on", "Disconnected", _EVENT | _COLUMN
    RECONNECTION = "reconnected_on", "Reconnected", _EVENT | _COLUMN
    OCCUPIER = "occupier_changed_on", "Occupier changed", _EVENT | _UNCHARGED
    VACATED = "vacated_on", "The customer said that they had moved out", _EVENT | _UNCHARGED

    CERTIFICATE = "certified_on", "Certified as not a Final Demand Site", _EVENT | _COLUMN | _UNCHARGED
    # The supplier's part. Its notice has the items that it held, and a contact only whether one is held.
    NOTICE = "notice_items", "The supplier's notice", _UNCHARGED
    CONTACT = "has_contact", "Contact details held", _UNCHARGED

    # Values that the register gives.
    SITE = "reference", "Site reference", _COLUMN | Trait.FIXED
    SUPPLIER = "supplier_id", "Supplier", _COLUMN
    METERING = "metering", "Metering", _IMPLIED
    VOLTAGE = "voltage", "Voltage", _IMPLIED
    ROUTE = "route", "Route", _IMPLIED
    DOMESTIC = "domestic", "Domestic", _IMPLIED
    EXPORT = "export", "Export", _DEFAULTED
    ALREADY_HALF_HOURLY = "already_half_hourly", "Already half-hourly", _DEFAULTED
    RELATED = "related", "Related MPAN", _DEFAULTED
    FINAL_DEMAND = "final_demand", "Final demand", _DEFAULTED
    CONNECTION_TYPE = "connection_type", "Connection type", _COLUMN
    MEASUREMENT_CLASS = "measurement_class", "Measurement class", _COLUMN
    PROFILE_CLASS = "profile_class", "Profile class", _COLUMN
    ANNUAL_KWH = "annual_kwh", "Annual consumption", _COLUMN, _KWH
    BAND = "band", "Band", _COLUMN
    EXISTING_MIC = "existing_mic_kva", "Existing MIC", _COLUMN, "kVA"
    TARIFF_ID = "tariff_id", "Registered tariff ID", _COLUMN

    # Values that only messages give.
    ENERGISED = "energised", "Energised"
    ADDRESS = "address", "Address", _UNCHARGED
    METERS = "meter_serials", "Meter serial numbers", _UNCHARGED
    #: Its value is the serial numbers that go, and the one that comes.
    METER_CHANGE = "meter_change", "Change of meter", _UNCHARGED
    #: It is copied onto the point, and says whose rates and tariff IDs the whole timeline takes.
    GSP_GROUP = "gsp_group", "GSP group", _UNCHARGED
    FOUND = "found", "Found in the feed, and not on the register", Trait.FIXED
    ID_BAND = "id_band", "Band of the tariff ID at its migration"

    # What the register says back of a figure that Part4 set. It moves nothing.
    BAND_ECHO = "band_echo", "Band, as the register shows it", Trait.FIXED
    MIC_ECHO = "mic_echo", "MIC, as the register shows it", Trait.FIXED, "kVA"

    # Decisions.
    PROVISIONAL_KWH = "provisional_kwh", "Provisional consumption", Trait.NONE, _KWH
    ASSESSED_KWH = "assessed_kwh", "Assessed consumption", Trait.NONE, _KWH
    FORECAST_KWH = "forecast_kwh", "Forecast consumption", Trait.NONE, _KWH
    MIC = "mic_kva", "MIC", Trait.NONE, "kVA"
    #: Stated with a change of MIC for which Schedule 32 para 6.1 gives no ground.
    #: For a point that joins a site after such a change, its value is the MIC that sets the site's band.
    KEEPS_BAND = "keeps_band", "The site keeps its band", _EVENT | _UNCHARGED
    WITHDRAWAL = "withdrawal", "Withdrawn", _EVENT
    #: Its value is the keys of the facts that no longer count.
    TAKE_BACK = "take_back", "No longer counts"


def kinds_with(traits: Trait, without: Trait = Trait.NONE) -> tuple[Kind, ...]:
    return tuple(kind for kind in Kind if traits in kind.traits and not without & kind.traits)
