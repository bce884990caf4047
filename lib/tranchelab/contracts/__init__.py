"""Contracts: from expected losses to legs."""
