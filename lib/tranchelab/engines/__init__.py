"""Engines: from scenarios to expected losses."""
