"""Card decks: their layouts, reader and writer."""
