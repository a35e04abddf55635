"""Projects: a TOML file of settings, and tables as spreadsheets save them."""
