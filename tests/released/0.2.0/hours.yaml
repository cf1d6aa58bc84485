unit: h
machines: [Cut, Weld, Paint]
orders: {job: Order, due: Due}
calendar: {start: 2027-03-08 06:00, shifts: {Mon-Fri: ["06:00-14:00"]}}
