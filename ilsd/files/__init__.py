"""What all readers and writers share: decoding, tables, and located messages."""
