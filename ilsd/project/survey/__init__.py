"""`network.repair`: from surveyed tables, with their gaps, to rows that make whole trees."""
