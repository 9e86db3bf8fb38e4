"""What a letter's data holds besides its placeholders."""

#: The keys, in a letter's data, of how it is to be printed and of the day of an earlier proposal that it replaces.
LARGE_PRINT, IN_PLACE_OF = "large_print", "in_place_of"
#: The key, in a letter's data, of a day before which the customer has been told that nothing will change.
NOT_BEFORE = "not_before"
#: The keys, in a copy's data, of whether its reader may answer and whether they are an agent.
WITH_LINK, FOR_AGENT = "with_link", "for_agent"
