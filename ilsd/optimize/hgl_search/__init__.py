"""The least-cost design whose steady grade line passes, and the least-cost upgrade of a network.

`design.py` has the two ways in, and docs/development.md tells how the search works. Throughout:

- `sewer` is a number in `rules.tree`, and `size` a place in `PipeOptions`.
- `up` and `down` are the crowns at a pipe's two ends. Like all levels here, they are in feet or
  metres from the ground at the outlet.
- A *feeder* is a sewer that ends at another's upper manhole.
- A *line* is the sewers that start equally many pipes from the outlet. They share each numpy call.
"""
