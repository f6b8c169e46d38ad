"""Runs scored and compared: efficiencies, profiles, ratios and their intervals."""
