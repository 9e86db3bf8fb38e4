"""A migration operation that makes the database itself refuse to change a table's rows."""

from typing import Any

from django.db import migrations


def append_only(table: str, deletable: bool = False, unless: str = "") -> migrations.RunPython:
    """SQLite drops a table's triggers when a migration rebuilds it, so such a migration repeats this.

    With `deletable`, only editing is refused. `unless` is an SQLite condition under which a row may be deleted.
    """
    refusal = f"Rows of {table} can only be added"
    verbs = "UPDATE" if deletable else "UPDATE OR DELETE OR TRUNCATE"

    def guard(_: Any, editor: Any) -> None:
        unguard(_, editor)
        if editor.connection.vendor == "postgresql":
            editor.execute(
                f"CREATE FUNCTION {table}_refuse() RETURNS trigger LANGUAGE plpgsql AS "
                f"$$ BEGIN RAISE integrity_constraint_violation USING MESSAGE = '{refusal}'; END $$"
            )
            editor.execute(
                f"CREATE TRIGGER {table}_guard BEFORE {verbs} ON {table} "
                f"FOR EACH STATEMENT EXECUTE FUNCTION {table}_refuse()"
            )
            return
        # INSERT OR REPLACE deletes a row without firing a DELETE trigger.
        replacing = f"WHEN EXISTS (SELECT 1 FROM {table} WHERE id = NEW.id)"
        deleting = f"WHEN NOT ({unless})" if unless else ""
        for verb, when in [("UPDATE", ""), ("INSERT", replacing)] + [("DELETE", deleting)] * (not deletable):
            editor.execute(
                f"CREATE TRIGGER {table}_guard_{verb} BEFORE {verb} ON {table} {when} "
                f"BEGIN SELECT RAISE(ABORT, '{refusal}'); END"
            )

    def unguard(_: Any, editor: Any) -> None:
        if editor.connection.vendor == "postgresql":
            editor.execute(f"DROP FUNCTION IF EXISTS {table}_refuse CASCADE")
        else:
            for verb in ("UPDATE", "DELETE", "INSERT"):
                editor.execute(f"DROP TRIGGER IF EXISTS {table}_guard_{verb}")

    return migrations.RunPython(guard, unguard)
