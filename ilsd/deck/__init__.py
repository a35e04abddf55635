"""Card decks: their columns, reader and writer."""
