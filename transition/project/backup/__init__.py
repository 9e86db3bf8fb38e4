"""Backups, in a form that any later Part4 can restore into either database.

A backup is a zip of `manifest.json`, a JSON Lines file under `tables/` for each table, and the stored
files under `files/`. The manifest holds the migrations that were applied, each table's columns, and
the SHA-256 of every member.
"""

FORMAT = 1
MANIFEST = "manifest.json"
