"""Calibration: from quotes to the model that reprices them."""
