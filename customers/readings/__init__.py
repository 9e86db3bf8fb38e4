"""Half-hourly readings: file layouts, storage and the kVA calculation."""
