"""Reading a cell of tariff IDs (LLFCs): numbers, codes, lists and ranges."""

import re

from customers.common.words import quoted, series


def read_ids(text: str) -> tuple[list[str], list[str]]:
    """The IDs, and what is wrong with the cell. A number is padded, so 71 is 071."""
    ids, faults = [], []
    joined = re.sub(r"\s*(?:[-\u2013\u2014]|\bTO\b)\s*", "-", text.upper())
    for word in filter(None, re.split(r"\bAND\b|[\s,;.&/*]+", joined)):
        if re.fullmatch(r"[0-9]{1,3}|[A-Z0-9]{3}", word):
            ids.append(word.zfill(3))
        elif re.fullmatch(r"[0-9][A-Z]|[A-Z][0-9]", word):
            ids.append(word)
        elif run := _run(word):
            ids += run
        elif re.fullmatch(r"[0-9]{4,15}", word):
            # A spreadsheet has taken the commas between them for thousands separators.
            parts = [part.zfill(3) for part in f"{int(word):,}".split(",")]
            ids += parts
            faults.append(f"the IDs are run together as the number {word}, which is read as {series(parts)}")
        else:
            faults.append(f"{quoted(word)} is not a tariff ID, and is left out")
    return list(dict.fromkeys(ids)), faults


def _run(word: str) -> list[str]:
    found = re.fullmatch(r"([A-Z]{0,2})([0-9]{1,3})-\1([0-9]{1,3})", word)
    if not found:
        return []
    run = [found[1] + str(n).zfill(3 - len(found[1])) for n in range(int(found[2]), int(found[3]) + 1)]
    return run if all(len(code) == 3 for code in run) else []
