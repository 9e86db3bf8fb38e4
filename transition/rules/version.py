"""The version of the rules, which each case carries."""

#: Raise this with any change to `transition.rules` that could alter a date, a recommendation or a timeline.
#: The sweep then works every case out again, and holds back whatever would alter a decision or a bill.
RULES_VERSION = 1
