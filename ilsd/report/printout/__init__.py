"""The line-printer listing: its tables, and the templates that lay them out."""
