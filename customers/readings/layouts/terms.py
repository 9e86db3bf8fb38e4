"""The words of readings files, as data. To teach the reader a spelling, add it here.

A word is in lower case, as `vocabulary.words` gives it. A "key" is a whole cell's letters and digits, run together.
"""


def _each(text: str) -> frozenset[str]:
    return frozenset(text.split())


# Units

#: Wh in one of each unit. A power is the mean over its period, so it gives Wh for each hour.
ENERGY = {"wh": 1, "varh": 1, "kwh": 1000, "kvarh": 1000, "mwh": 10**6, "mvarh": 10**6, "gwh": 10**9}
POWER = {"watts": 1, "kw": 1000, "kvar": 1000, "mw": 10**6, "mvar": 10**6}
UNITS = frozenset({*ENERGY, *POWER})
OTHER_UNITS = _each("kva kvah mva mvah m3 mj gj kj joules therms btu pf")
#: Units and measures written out, each with its short form.
LONG_UNITS = {
    r"kilo\W?watt\W?hours?": "kwh",
    r"mega\W?watt\W?hours?": "mwh",
    r"watt\W?hours?": "wh",
    r"kilo\W?watts?": "kw",
    r"mega\W?watts?": "mw",
    r"kilo\W?var\W?hours?": "kvarh",
    r"(?<=\bin )w$": "watts",
    r"kwh ?(/|per) ?h(ou)?r?\b": "kw",
    r"feed\W?in\b(?! tariff)": "grid export",
    r"voltage ?\(k?v\)": "volts",
    r"current ?\(a\)": "amps",
}
#: With no unit, these could be kW or kWh, unless a word for energy is beside them.
POWER_WORDS = _each("power demand load")
ENERGY_WORDS = _each("consumption consumed usage energy")
CUMULATIVE = _each("cumulative accumulated accumulative cumul running")
REGISTER = CUMULATIVE | _each("register index")

# Channels and directions

CODES = {"ai": "active import", "ae": "active export", "ri": "reactive import", "re": "reactive export"}
SIGNED_CODES = {"A+": "ai", "A-": "ae", "R+": "ri", "R-": "re"}
#: An OBIS code (IEC 62056), and the channel that its quantity's number gives.
OBIS = r"(?:1-[01]:)?([1-4])\.(?:8|9|29)\.0(?:[.*]255)?"
OBIS_CHANNELS = {"1": "AI", "2": "AE", "3": "RI", "4": "RE"}
LAG_OR_LEAD = _each("lag lagging lead leading inductive capacitive")
REACTIVE = LAG_OR_LEAD | _each("reactive react kvarh kvar varh mvarh mvar kvrh ri re")
GENERATION = _each("export exported exports exp generation generated production produced")
#: What is measured at one of these is its output, unless a word for import or a name is beside it.
GENERATORS = _each("generator generators genset solar pv photovoltaic wind turbine turbines chp hydro inverter")
#: In a heading these mean generation too. Elsewhere they may as well describe a download.
GIVEN_OUT = _each("gen output yield injection injected spill spilled sold")
OUTWARD = GENERATION | _each("ae re lead leading capacitive")
INWARD = _each("import imported imports imp ai ri lag lagging inductive")
ACTIVE = ENERGY_WORDS | _each("active ai import imported imp electricity")
OTHER_UTILITIES = _each("gas water m3")
#: These may be in kWh too.
NOT_ELECTRICITY_USED = OTHER_UTILITIES | _each("forecast budget predicted")
#: Measured, and of no use here.
OTHER = (
    OTHER_UNITS | NOT_ELECTRICITY_USED | _each("apparent factor cost price rate gbp co2 carbon temperature temp volts")
)
OTHER |= _each("voltage amps net charge pence emissions kg")
#: Those of them that can be believed when they stand alone in a caption or a description.
PLAINLY_OTHER = _each("apparent cost carbon co2 gas temperature volts amps forecast budget predicted")
#: Keys that have these meanings only in a column of channels.
SHORT_CHANNELS = {"i": "import", "in": "import", "e": "export", "out": "export", "w": "watts", "var": "reactive watts"}
SHORT_CHANNELS |= dict.fromkeys(_each("inbound inward delivered forward"), "import")
SHORT_CHANNELS |= dict.fromkeys(_each("outbound outward reverse feedin"), "export")
SHORT_UTILITIES = {"e": "electricity", "elec": "electricity", "power": "electricity", "g": "gas", "w": "water"}
#: What a no means, under each heading that asks yes or no.
OPPOSITES = {"import": "export", "export": "import", "generation": "import", "consumption": "export"}
OPPOSITES |= {"reactive": "active", "lag": "lead", "lead": "lag", "lagging": "lead", "leading": "lag"}
OPPOSITES |= {"imported": "export", "exported": "import", "cumulative": ""}
ASKING = _each("is flag indicator ind y n yes no yn")

# Headings

MPAN_KEYS = _each("mpr mpxn mprn msid meterpoint meteringpoint supplynumber core")
SERIAL_KEYS = _each("msn serial serialnumber meterid meterserial meterserialnumber meterserialno serialno")
SERIAL_KEYS |= _each("meternumber meterno")
CHANNEL_WORDS = _each("channel type unit units uom mq measurement direction quantity data measure utility fuel")
CHANNEL_WORDS |= _each("register flow parameter metric variable commodity")
#: Whatever is under one of these must be understood.
CHANNEL_KEYS = (
    r"channel(?!name|desc).*|measurementquantity.*|mq(id)?|obis.*|(flow|energy)?direction|uom|unitsof.*|unitof.*"
    r"|(imp(ort)?(or)?exp(ort)?|exp(ort)?(or)?imp(ort)?|ie)(flag|indicator|ind|type|code)?"
)
UNIT_KEYS = _each("unit units")
UTILITY_WORDS = _each("utility fuel commodity")
VALUE_WORDS = _each("value values val reading read quantity volume amount units advance")
NOT_VALUE_WORDS = _each("id type date time number start end opening closing previous")
SUMMARY_WORDS = _each("total daily max maximum annual average")
TOTAL_WORDS = _each("total totals sum")
DAILY_TOTAL = TOTAL_WORDS | ENERGY_WORDS | _each("daily day units kwh wh mwh hh value of")
EXTRA_PERIOD_WORDS = _each("dst bst gmt extra additional clock change spare repeat repeated long period hh sp")
MULTIPLIER = (
    r"multipl(ier|ication|y|ied)\b|\bmult\b|^scale\b|\bscal(ed|ing|er|ar|e factor)\b|"
    r"\b(ct|vt) ?ratio|(meter|pulse) (constant|factor)"
    r"|^(factor|ratio|constant)\W*([x0-9]|$)|(conversion|correction) factor|pulse (value|weight)"
    r"|divisor|divided? by|power of ten|exponent"
)
#: A factor for one of these is not applied to the readings.
DERIVED = _each("carbon co2 emissions emission cost price loss gas")
#: A factor written beside a unit, as in "kWh x10" or "kWh (000s)".
FACTOR = r"(?<![a-z0-9])[x*\u00d7] ?(0\.0*1|10+)\b|wh ?[/x*] ?10+\b|\b000'?s\b|(thousand|hundred|tenth)(th)?s of"
#: Under these is a name or a class, in which "Export" or "E" says nothing of the readings.
NAMING = _each("site company customer client account address postcode town city county street building premises")
NAMING |= _each("supplier organisation organization location property business tenant school sector industry contact")
NAMING |= _each("tariff contract class band group gsp department region area zone rating product user owner rate")
NAMING |= _each("block wing floor phase category file filename path")
#: Under these is prose, which may mention a channel without being of it.
REMARKS = _each("note notes comment comments remark remarks reason message")
NOT_THE_READING_DATE = _each("created updated modified received run loaded report installed contract invoice")
NOT_THE_READING_DATE |= _each("downloaded exported extracted processed inserted revised revision version changed")
NOT_THE_READING_DATE |= _each("published issued sent generated")
LONGER_THAN_A_DAY = _each("week month quarter year bill billing effective efd registration")

# Captions and descriptions

#: These may stand beside a channel or a unit without making it part of a name.
FILLER = CHANNEL_WORDS | _each("half hourly hour hh report profile value values reading readings all are is in of")
FILLER |= _each("demand load average mean meter metered shown figures per mpan for id main check total the and only")
FILLER |= _each("consumption consumed usage energy electricity elec interval table status quality code name")
#: Beside "export" or "generated", these show that it is energy that leaves the site.
OWN_SUPPLY = _each("solar pv wind chp grid net")
FILLER |= OWN_SUPPLY | _each("to default incomer primary")
DOWNLOAD = _each("data report readings profile hourly hh consumption usage electricity interval")
#: Beside "export", these show that it is a direction.
METERING = UNITS | OWN_SUPPLY | _each("active reactive energy meter mpan channel register")
COMPANY = _each("ltd limited plc llp inc co company house road street lane way park services")
#: These make a caption a fact about the site, or a figure drawn from the readings.
FIGURES = _each("max maximum min minimum peak capacity mic mec asc annual charge charges rate price tariff limit")
NEGATIONS = _each("no not non without excluding excludes excl missing unavailable including includes incl include")
#: These make a line under a table speak for its values.
ABOUT_ALL = _each("all values figures unit units uom")
REVISION = _each("revised revision revisions corrected correction corrections amended updated update resent final")

# Quality

FLAG_WORDS = _each("status quality flag flags est estimated estimate actual indicator substituted interpolated")
FLAG_WORDS |= _each("valid validity missing")
FLAG_KEYS = _each("readtype readingtype readstatus qualityflag dataquality")
#: A heading made of these and FLAG_WORDS is about the reading itself.
ABOUT_THE_READING = _each("read reading readings data value code type hh period interval is or ind id a e")
#: What a yes says, under each heading that asks yes or no.
FLAG_QUESTIONS = dict.fromkeys(_each("est estimated estimate substituted interpolated"), "estimated")
FLAG_QUESTIONS |= {"actual": "actual", "valid": "actual", "missing": "missing"}
ESTIMATE_WORDS = _each("estimated estimate estimates substituted interpolated")
#: Patterns for a flag's key. MHHS codes that begin A are actual, and those that begin E or ZE are estimates.
ACTUAL_FLAGS = (
    r"a(?!cc|dj)[a-z0-9]{0,3}|actual.*|valid|validated|verified|ok|good|measured|metered|real|normal|read|meterread(ing)?"
    r"|notestimated|complete|confirmed|final|settled|smart|remote|interval|hh"
)
ESTIMATED_FLAGS = (
    r"(e(?!rr|xp)|ze)[a-z0-9]{0,3}|s|c|sub|subst|calc|interp|notactual|(in|gap)?filled|infill|profiled|modell?ed"
    r"|(estimat|substitut|interpolat|extrapolat|calculat|deriv|default|imput).*"
)
ABSENT_FLAGS = r"m|missing(data)?|nodata|noread(ing)?|notavailable|unavailable"
#: A status of one of these is not of the reading, though it may be an E.
NOT_THE_READING = NAMING | _each("energisation energization energised supply registration")
#: Keys under "Status" that describe the supply.
SUPPLY_STATES = _each("live energised deenergised active inactive open closed connected onsupply registered")
#: A flag written after its number, as in 1.2E or 1.2 (est).
JOINED_FLAG = r"(?i)^\s*([-+]?[0-9.,]*[0-9])\s*[(\[]?(a|e|s|act|est|actual|estimated?)[)\]]?\s*$"

#: A unit written after its number.
JOINED_UNIT = r"(?i)[0-9]\s*(kwh|kvarh|kva)\s*$"

# Time zones

ZONE_HEADING = r"time[ _]?(zone|basis)( ?(id|name))?|tz|(utc|gmt|tz|time ?zone)?[ _]?offset.*|gmt\W+bst|bst\W+gmt"
SUMMER_TIME_KEYS = r"(is)?(dst|bst|daylightsavings?(time)?|summertime)(flag|indicator|active)?"
FOREIGN_ZONE = (
    r"\b(ces?t|ees?t|[ecmp]dt|[cp]st|aest)\b"
    r"|\b((central|eastern) europe(an)?|eastern|pacific|central) (standard |summer )?time\b"
    r"|zone\W+[emi]st\b"
    r"|\b(europe/(?!london|dublin|belfast|lisbon|jersey|guernsey|isle)|america/|asia/|australia/)"
    r"|\b(utc|gmt) ?(\+ ?(0?[2-9]|1[0-4])|- ?(0?[1-9]|1[0-2]))(:?[03]0)?\b(?!/)"
)
