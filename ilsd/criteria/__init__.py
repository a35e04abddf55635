"""Each design criterion, stated once. The searches, the review and `verify` all ask here."""
