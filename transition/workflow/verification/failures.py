from typing import NamedTuple


class Failure(NamedTuple):
    mpan: str
    item: int
    what: str

    def __str__(self) -> str:
        return f"{self.mpan}: item {self.item}. {self.what}"
