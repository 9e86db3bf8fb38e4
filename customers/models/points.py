from django.db import models

from customers.common.fields import WordsField
from customers.models.customers import Customer
from customers.models.organisations import Distributor, Supplier
from customers.terms import Metering, Route, Voltage, choices


class Site(models.Model):
    """One connection. A Metering Point with no site reference has a site to itself."""

    distributor = models.ForeignKey(Distributor, models.PROTECT, related_name="sites")
    reference = models.CharField(max_length=100, blank=True)
    existing_mic_kva = models.DecimalField(max_digits=9, decimal_places=2, null=True, blank=True)
    occupier_changed_on = models.DateField(null=True, blank=True)
    #: The number of its present occupancy, and when Part4 learned that the one before had ended.
    occupancy = models.PositiveSmallIntegerField(default=0)
    occupancy_opened_at = models.DateTimeField(null=True, blank=True)
    customer = models.ForeignKey(Customer, models.PROTECT, null=True, blank=True, related_name="sites")
    #: Digests of the customer references, and of the suggested groups, that only staff can put it back in.
    barred_groups = WordsField()
    #: Stored by release 0.3.0, and no longer read.
    turn = models.BigIntegerField(default=0, db_default=0, editable=False)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["distributor", "reference"], condition=~models.Q(reference=""), name="one_site_for_a_reference"
            )
        ]

    def __str__(self) -> str:
        return self.reference or f"Site {self.pk}"


class MeteringPoint(models.Model):
    """How a point stands today. What bears on its tariff follows the dated facts that its case keeps."""

    mpan = models.CharField("MPAN", primary_key=True, max_length=13)
    site = models.ForeignKey(Site, models.PROTECT, related_name="points")
    supplier = models.ForeignKey(Supplier, models.PROTECT, null=True, blank=True, related_name="points")
    address = models.CharField("site address", max_length=300, blank=True)
    postcode = models.CharField(max_length=12, blank=True)
    meter_serials = models.CharField("meter serial numbers", max_length=300, blank=True)
    metering = models.CharField(max_length=15, choices=choices(Metering), default=Metering.CT.value)
    voltage = models.CharField(max_length=6, choices=choices(Voltage), default=Voltage.LV.value)
    connection_type = models.CharField(max_length=1, blank=True)
    measurement_class = models.CharField(max_length=1, blank=True)
    route = models.CharField(max_length=4, choices=choices(Route), default=Route.MHHS.value)
    domestic = models.BooleanField(default=False)
    export = models.BooleanField(default=False)
    already_half_hourly = models.BooleanField("already half-hourly", default=False)
    related = models.BooleanField("related MPAN", default=False)
    final_demand = models.BooleanField(default=True)
    annual_kwh = models.PositiveIntegerField("annual consumption", null=True, blank=True)
    band = models.PositiveSmallIntegerField(null=True, blank=True)
    profile_class = models.PositiveSmallIntegerField(null=True, blank=True)
    gsp_group = models.CharField("GSP group", max_length=2, blank=True)
    supply_rating_kva = models.DecimalField("supply rating", max_digits=9, decimal_places=2, null=True, blank=True)
    cut_out_amps = models.PositiveSmallIntegerField("cut-out", null=True, blank=True)
    #: The fields that no register has given yet. They follow the columns that they default from.
    assumed = WordsField()
    #: From release 0.1.0, and read only by its upgrade: what the register held before an officer changed it.
    superseded = models.JSONField(null=True, blank=True)
    #: Digests of the last contact that each gave, so that repeating it does not undo a newer one.
    register_contact = models.CharField(max_length=16, blank=True)
    supplier_contact = models.CharField(max_length=16, blank=True)
    sent_cells = WordsField(help_text="A digest of what each sender last gave for each cell.")
    #: Digests of the details that this occupancy has replaced, and of those that were an earlier one's or were erased.
    replaced_details = WordsField()
    barred_details = WordsField()

    def __str__(self) -> str:
        return self.mpan

    @property
    def distributor_id(self) -> str:
        return self.mpan[:2]

    @property
    def full_address(self) -> str:
        if self.postcode.replace(" ", "") in self.address.upper().replace(" ", ""):
            return self.address
        return ", ".join(filter(None, [self.address, self.postcode]))


class Contact(models.Model):
    """The customer's details under Clause 19.14. They end with the occupancy, so only the present ones are kept."""

    point = models.OneToOneField(MeteringPoint, models.CASCADE, primary_key=True, related_name="contact")
    name = models.CharField(max_length=200, blank=True)
    email = models.EmailField(blank=True)
    phone = models.CharField(max_length=40, blank=True)
    address = models.CharField(max_length=300, blank=True)
    given_at = models.DateTimeField()
    wants_post = models.BooleanField(default=False)
    large_print = models.BooleanField(default=False)

    def __str__(self) -> str:
        return self.name or self.email or self.address or self.phone

    @property
    def reachable(self) -> bool:
        """A name alone is not contact details."""
        return bool(self.email or self.phone or self.address)
