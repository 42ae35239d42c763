"""Finding symmetries: guess or search, then verify."""
