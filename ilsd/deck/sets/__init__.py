"""From fields to records, one file to a card set."""
