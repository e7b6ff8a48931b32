"""The papers' experiments, from loaded artifacts and settings to tables and maps. No I/O happens here."""
