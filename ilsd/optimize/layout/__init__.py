"""The choice of the layout: which way each street drains, and to which outfall."""
