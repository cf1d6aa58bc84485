# yaml-language-server: $schema=../../configs/line.schema.json
format_version: 2
name: Paint line
unit: min
objective: tardiness
machines:                            # each is a column of the orders: minutes for the whole order
  - Wash
  - {name: Mask, buffer_after: 1}    # one rack can wait before the booth
  - name: Spray
    work: uninterrupted              # a coat is finished before a break or the night
    max_wait: 30                     # wet paint goes into the oven soon
    set_up_for: White
    changeovers:                     # from, then to: a lighter colour needs a longer flush
      White: {Yellow: 10, Grey: 10, Red: 10, Blue: 10, Black: 10}
      Yellow: {White: 30, Grey: 15, Red: 10, Blue: 15, Black: 10}
      Grey: {White: 25, Yellow: 25, Red: 15, Blue: 10, Black: 10}
      Red: {White: 45, Yellow: 35, Grey: 25, Blue: 20, Black: 10}
      Blue: {White: 40, Yellow: 40, Grey: 20, Red: 25, Black: 10}
      Black: {White: 50, Yellow: 45, Grey: 25, Red: 30, Blue: 20}
  - {name: Oven, stations: 2, work: unattended}
  - Pack
orders:                              # the titles of columns
  job: Order
  quantity: none
  family: Colour
  release: Material in
  due: Due date
  weight: Penalty
calendar:
  start: 2027-03-08 06:00
  shifts:
    Mon-Fri: ["06:00-14:00", "14:30-22:00"]
  closed: [2027-03-26 to 2027-03-29] # Easter
