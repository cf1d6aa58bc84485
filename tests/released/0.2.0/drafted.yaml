# The line of plain. Use it with --line.
format_version: 1
# unit: min
objective: makespan  # or flowtime, or tardiness
machines:  # in the line's order
  - Cut
  - Weld
  - Paint
# In place of its name, a machine can have any of these keys:
#  - name: Spray
#    column: Spray time        # the title of its times
#    buffer_after: 2           # or unlimited
#    stations: 3               # jobs that it holds at once, or else:
#    changeovers: 10           # or {White: {Black: 5}, Black: {White: 40}}, or colours.csv
#    set_up_for: White
orders:  # the titles of columns
  job: Job
  quantity: none  # or the column that repeats the job
  # family: TITLE  # what changeovers go by
  # release: TITLE  # the earliest start: a date, or working time
  # due: TITLE  # a date, or working time
  # weight: TITLE  # a higher one counts more
