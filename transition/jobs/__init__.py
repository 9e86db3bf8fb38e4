"""Uploads and bulk work, run in the background. A job is a row, so a restart loses none."""
