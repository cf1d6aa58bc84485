"""The Gantt chart's colours and time steps, the same in files and in the page."""

# Jobs take these in turn. None is red, which is kept for blocked time, and black reads on all.
JOB_COLOURS = (
    "#7fb2e0",
    "#f2cc6b",
    "#8fcb9b",
    "#b9a3dc",
    "#6ecbcf",
    "#d5b590",
    "#a3b4f0",
    "#c6d76f",
)
BLOCKED_HATCH = "#c0272d"
BLOCKED_FILL = "#fde9e7"
CHANGEOVER = "#56606b"
CLOSED = "#dde2e8"
DOWN_FILL = "#fdf3dc"
DOWN_HATCH = "#d9a53f"
LATE = "#b3141b"
NOW = "#0b57d0"
RULE = "#c3cad1"
INK = "#1f2933"
QUIET = "#66727e"
FAINT = "#8995a1"
GRID = "#e4e8ec"

# The seconds between the ticks of an axis that shows clock time.
CLOCK_STEPS = (10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 14400, 21600, 43200, 86400)
