"""How large a problem may be: far above real use, and low enough to refuse a slip at once."""

MAX_FILE_BYTES = 64 * 2**20
MOST_ERRORS_SHOWN = 100
MAX_LINES = 2_000_000  # of a deck or a printout
MAX_MANHOLES = 99_999
MAX_STREETS = 10_000  # candidates and fixed pipes, where the layout is chosen
MAX_ID_LENGTH = 255  # of the name of a manhole or a sewer
MAX_STEPS = 10_000
MAX_LATTICE_POINTS = 99
MAX_SIZES = 99
MAX_BARRELS = 4
MAX_SUBMITTAL_PIPES = 5_000  # some 800 sheets of PDF
# Manholes (or inflows, if there are more) times time steps: the memory that routing takes.
MAX_MANHOLE_STEPS = 20_000_000
# Manholes times lattice points squared times sizes: the trial pipes of one DDDP sweep.
MAX_TRIAL_PIPES = 500_000_000
# Keeps every sum and power far from overflow. Blank limits on the cards are infinite anyway.
MAX_MAGNITUDE = 1e9
