"""How hard to search. Small networks get more; the time grows no faster than the network."""

from ilsd.model.tree import Tree
from ilsd.optimize.hgl_search.pipe_options import PipeOptions
from ilsd.optimize.hgl_search.scheme import SearchWindow

WIDE, NEAR = (-2, -1, 0, 1, 2, 4, 7), (-1, 0, 1)
LADDER = (0.03, 0.08, 0.16, 0.3, 0.45, 0.6, 0.8, 1.0, 1.3, 1.7, 2.2)
# The fixed cost of a line, in sewers.
LINE_WORK = 6


def work(tree: Tree) -> int:
    """About the time of one sweep, in sewers."""
    return tree.size + LINE_WORK * len(tree.lines)


def is_large(tree: Tree) -> bool:
    return work(tree) > 600


def first_reaches(stock: PipeOptions) -> list[SearchWindow]:
    """The sweeps that both optimizers make."""
    if _only_sizes_vary(stock):
        return [SearchWindow(None, rounds=4)]
    if is_large(stock.rules.tree):
        return [SearchWindow(WIDE, rounds=2, precision=4e-3)]
    return [
        SearchWindow(WIDE, (0.15,), rounds=3),
        SearchWindow(NEAR, (0.1,), radius=0.15, rounds=2),
    ]


def further_reaches(stock: PipeOptions) -> list[SearchWindow]:
    """Those that the exact optimizer adds. More effort only adds to them."""
    tree, effort = stock.rules.tree, stock.rules.problem.criteria.effort
    extra = [
        SearchWindow(NEAR, LADDER[:3], radius=radius, rounds=2 * effort, repeats=effort - 1)
        for radius in (0.3, 0.05)
    ]
    if _only_sizes_vary(stock):
        return [SearchWindow(None, rounds=min(4 + 4000 // work(tree), 25), repeats=2), *extra]
    if is_large(tree):
        return [SearchWindow(NEAR, (0.1,), rounds=2, precision=4e-3), *extra]
    if work(tree) > 100:
        return [
            *(SearchWindow(NEAR, (0.05,), radius=radius, rounds=3) for radius in (0.2, 0.05)),
            *extra,
        ]
    broad = SearchWindow(
        (-2, -1, 0, 1, 2, 3), LADDER, LADDER[1:5], radius=0.3, rounds=700 // work(tree)
    )
    close = SearchWindow(NEAR, rounds=6, precision=2e-5, repeats=4)
    radii = 0.3, 0.1, 0.03, 0.01, 0.003
    return [broad, *(close._replace(radius=radius) for radius in radii), *extra]


def _only_sizes_vary(stock: PipeOptions) -> bool:
    """As in an upgrade on the old inverts. Then there are few pipes to try, so all are."""
    return bool((~stock.may_move | stock.rules.sewers.existing).all())
