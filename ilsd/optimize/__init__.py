"""The two optimizers, over one statement of the rules and prices."""
