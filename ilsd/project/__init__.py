"""Input from tables, as spreadsheets save them."""
