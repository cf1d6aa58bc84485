machines: [{name: Cut, changeovers: 3}, Weld, Paint]
orders: {job: Job}
