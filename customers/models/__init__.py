from customers.models.audit import AuditEntry
from customers.models.customers import Customer, Party
from customers.models.keys import ApiKey
from customers.models.layouts import KnownLayout
from customers.models.organisations import Distributor, Supplier
from customers.models.people import Membership, Role, User
from customers.models.points import Contact, MeteringPoint, Site
from customers.models.readings import ReadingBlock
from customers.models.uploads import Upload

__all__ = [
    "ApiKey",
    "AuditEntry",
    "Contact",
    "Customer",
    "Distributor",
    "KnownLayout",
    "Membership",
    "MeteringPoint",
    "Party",
    "ReadingBlock",
    "Role",
    "Site",
    "Supplier",
    "Upload",
    "User",
]
