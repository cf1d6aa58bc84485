"""Sheets with the titles that plants use, in several sizes, as CSV and as xlsx.

A clean one is read with no warning. Any other is read rightly, or else its message has a flag that
leads to the right times when pasted.
"""

import csv
import io
import re
import shlex
from random import Random

import pytest

import bfsp

pytestmark = pytest.mark.filterwarnings("ignore::bfsp.InputWarning")

SIZES = [3, 8, 40]
STEP = 5  # Each size is tried on every fifth line.
PARTS = """
End plate, Total Care shampoo, Buffer stop, Rush order, Price tag, Weight plate, Start button,
Colour chart, Release lever, Delivery pipe, Max lift arm, Length gauge, Type K, Rod end,
Date stamp, Shift fork, Lead screw, Volume knob, Sum relay, Memo board, Size S, Delay valve,
Front end cap, Class B filter, Capacity sensor, Average Joe mug, Group head, Material rack,
Line filter, Time switch, Setting ring, Margin trowel, Best seller box, Note holder, Family pack,
Status lamp, Ship model, Weld nut, Press cover, Counter weight
"""
PARTS = re.split(r",\s", PARTS.strip())
LINES = {
    "English": "Order,Saw,Mill,Drill,Deburr,Wash",
    "makes": "Part,Haas VF2,Trumpf 3030,Amada,Mazak QT",
    "German": "Auftrag,Zuschnitt,Kanten,Verzinken,Endkontrolle",
    "Swedish": "Artikel,Kapning,Svarvning,Härdning,Slipning",
    "Czech": "Zakázka,Pila,Soustruh,Bruska",
    "Italian": "Commessa,Taglio,Piegatura,Saldatura,Collaudo",
    "Japanese": "品番,切断,曲げ,溶接,塗装",
    "word first": "Item,End milling,Colour sorter,Weight check,Buffer polish,Price tagging",
    "word last": "Job,Uncoil,Cut to length,Roll forming,End of line test",
    "units": "SKU,Mixer (min),Prover (min),Oven (min),Slicer (min)",
}


class Orders:
    def __init__(self, line, size, seed):
        self.rng = rng = Random(f"{line} {size} {seed}")
        self.corner, *self.machines = LINES[line].split(",")
        self.names = rng.sample(PARTS, size)
        paces = [rng.uniform(15, 35) for _ in self.machines]
        self.times = [[round(p * rng.uniform(0.4, 1.7)) for p in paces] for _ in self.names]
        self.rows = [[self.corner, *self.machines]]
        self.rows += [[name, *job] for name, job in zip(self.names, self.times, strict=True)]
        self.lots = [rng.choice([20, 50, 60, 100, 120, 250]) for _ in self.names]
        self.set_ups = [rng.choice([5, 10, 15, 30, 45]) for _ in self.machines]

    def each(self, time):
        self.times = [
            [time(j, k, t) for k, t in enumerate(job)] for j, job in enumerate(self.times)
        ]

    def routing(self, titles, cells):
        self.rows = [titles.split(",")]
        for j, job in enumerate(self.times):
            self.rows += [cells(j, k, self.machines[k], time) for k, time in enumerate(job)]


def column(title, value):
    def add(orders):
        place = orders.rng.choice([1, len(orders.rows[0])])
        for k, row in enumerate(orders.rows):
            row.insert(place, value(orders.rng, k) if k else title)

    return add


def row(label, value, place=None):
    def add(orders):
        cells = [value(orders.rng, own) for own in zip(*orders.times, strict=True)]
        orders.rows.insert(len(orders.rows) if place is None else place, [label, *cells])

    return add


def grouped(label, *, above=False):
    def add(orders):
        header, *jobs = orders.rows
        groups = [jobs[:2], *(jobs[k : k + 3] for k in range(2, len(jobs), 3))]
        orders.rows = [header]
        for name, group in zip("ABCDEFGHIJKLMN", groups, strict=False):
            total = [label.format(name), *map(sum, list(zip(*group, strict=True))[1:])]
            orders.rows += [total, *group] if above else [*group, total]

    return add


def merged(first, second, other):
    def add(orders):
        orders.rows = [[orders.corner, *(c for name in orders.machines for c in (name, ""))]]
        orders.rows.append(["", *[first, second] * len(orders.machines)])
        for name, job in zip(orders.names, orders.times, strict=True):
            orders.rows.append([name, *(c for t in job for c in (t, other(orders.rng, t)))])

    return add


def long_form(titles, *extras):
    def add(o):
        o.routing(titles, lambda j, k, m, t: [o.names[j], m, t, *(f(o.rng, j, k) for f in extras)])

    return add


def stepped(titles):
    def add(o):
        o.routing(titles, lambda j, k, m, t: [410200 + 7 * j, f"{10 * k + 10:04}", m, t])
        o.rows[1:] = sorted(o.rows[1:], key=lambda cells: (cells[2], cells[0]))

    return add


def with_set_ups(titles):
    def add(o):
        o.routing(titles, lambda j, k, m, t: [f"WO-{j + 88}", 10 * k + 10, m, o.set_ups[k], t])
        o.each(lambda j, k, t: o.set_ups[k] + t)

    return add


def with_lots(titles):
    def add(o):
        o.routing(titles, lambda j, k, m, t: [f"WO-{j + 88}", m, o.lots[j], o.set_ups[k], t / 100])
        o.each(lambda j, k, t: round(o.set_ups[k] + o.lots[j] * t / 100, 6))

    return add


def with_base(o):
    titles = (
        "Material,Operation,Work center,Order quantity,Base quantity,Setup,Unit,Machine time,Unit"
    )
    o.routing(
        titles,
        lambda j, k, m, t: [f"F-{j}", k + 1, m, o.lots[j], 10, o.set_ups[k], "MIN", t, "MIN"],
    )
    o.each(lambda j, k, t: o.set_ups[k] + o.lots[j] * t / 10)


def per_hundred(o):
    o.routing("Order,Machine,Qty,Min per 100", lambda j, k, m, t: [f"A{j}", m, o.lots[j], t])
    o.each(lambda j, k, t: o.lots[j] * t / 100)


def long_rates(titles):
    def add(o):
        o.each(lambda j, k, t: o.rng.choice([120, 150, 200, 240, 300, 600]))
        o.routing(titles, lambda j, k, m, rate: [o.names[j], m, o.lots[j], rate])
        o.each(lambda j, k, rate: 60 * o.lots[j] / rate)

    return add


def wide_rates(unit, count):
    def add(o):
        o.each(lambda j, k, t: o.rng.choice([120, 150, 200, 240, 300, 600]))
        o.rows = [[o.corner, count, *(f"{m.removesuffix(' (min)')} {unit}" for m in o.machines)]]
        o.rows += [[n, q, *job] for n, q, job in zip(o.names, o.lots, o.times, strict=True)]
        o.each(lambda j, k, rate: 60 * o.lots[j] / rate)

    return add


def wide_set_ups(o):
    o.rows = [[o.corner, *(f"{w} {m}" for m in o.machines for w in ("Setup", "Run"))]]
    for name, job in zip(o.names, o.times, strict=True):
        o.rows.append([name, *(c for pair in zip(o.set_ups, job, strict=True) for c in pair)])
    o.each(lambda j, k, t: o.set_ups[k] + t)


def in_hours(suffix, others):
    def add(o):
        o.rows[0][1:] = [m.removesuffix(" (min)") + others for m in o.machines]
        o.rows[0][-1] = o.machines[-1].removesuffix(" (min)") + suffix
        for cells, job in zip(o.rows[1:], o.times, strict=True):
            job[-1] -= job[-1] % 3
            cells[-1] = job[-1] / 60

    return add


def counted(title):
    def add(o):
        counts = [k % 3 + 1 for k in range(len(o.times))]
        column(title, lambda rng, k: counts[k - 1])(o)
        o.times = [job for job, count in zip(o.times, counts, strict=True) for _ in range(count)]

    return add


def turned(o):
    o.rows[0][0] = "Machine"
    o.rows = [list(cells) for cells in zip(*o.rows, strict=True)]


def titled(o):
    o.rows = [["Nordvik Metal AB"], ["Week", 14], [], *o.rows, [], ["Printed by the planner"]]


def side_table(o):
    for cells, more in zip(o.rows, [["Skift", "Tim"], ["Dag", 8], ["Natt", 7]], strict=False):
        cells += ["", *more]


def table_below(o):
    o.rows += [[], ["Personal", "Früh", "Spät"], ["Halle 1", 4, 3], ["Halle 2", 6, 5]]


CLEAN = {
    "plain": lambda orders: None,
    "titles around": titled,
    "a row for each machine": turned,
    "due dates": column("Due date", lambda rng, k: f"2027-03-{rng.randint(10, 28)}"),
    "customers": column("Kund", lambda rng, k: rng.choice(["Volvo", "ABB", "SKF"])),
    "total": row("Total", lambda rng, times: sum(times)),
    "quantities": counted("Qty"),
    "long form": long_form("Order,Work centre,Minutes"),
    "steps": stepped("Fertigungsauftrag,Vorgang,Arbeitsplatz,Vorgabezeit"),
    "hours in a title": in_hours(" (h)", " (min)"),
    "hours for each piece": in_hours(" [Std/Stk]", " [Min/Stk]"),
}
TRAPS = {
    "colour codes": column("Kulör", lambda rng, k: rng.choice([9010, 7016, 3020, 5015])),
    "steel grades": column("Werkstoff", lambda rng, k: rng.choice([1.4301, 1.4404, 1.0038])),
    "sheet gauge": column("Plåt", lambda rng, k: [1.5, 2, 0.8, 2.5, 1.25][k % 5]),
    "crew": column("Besetzung", lambda rng, k: rng.randint(1, 3)),
    "express": column("Eilt", lambda rng, k: int(k % 3 == 1)),
    "oven setting": column("Temp °C", lambda rng, k: rng.choice([160, 180, 200])),
    "mass": column("Massa (g)", lambda rng, k: rng.randint(10, 60)),
    "margin": column("DB II", lambda rng, k: round(rng.uniform(10, 60), 2)),
    "drawing": column("Ritning", lambda rng, k: rng.randint(10000, 99999)),
    "serial dates": column("Lev.dag", lambda rng, k: 46450 + rng.randint(0, 20)),
    "hour due": column("Klar senast", lambda rng, k: 150 + 35 * k + rng.randint(0, 20)),
    "pick-up": column("Abholung", lambda rng, k: f"{rng.randint(8, 17)}:00"),
    "ordered": counted("Bestellt"),
    "shift minutes": row("Verfügbar", lambda rng, _: rng.choice([420, 450, 480]), 1),
    "staff": row("Bemanning", lambda rng, _: rng.randint(1, 3)),
    "crew in the middle": row("Crew size", lambda rng, _: rng.randint(1, 3), 5),
    "OEE": row("OEE", lambda rng, _: rng.choice([0.85, 0.9, 0.78])),
    "uptime": row("Disponibilité", lambda rng, _: rng.choice([85, 90, 95])),
    "hourly rate": row("Stundensatz", lambda rng, _: rng.choice([65, 80, 95, 120]), 1),
    "changeover": row("Changeover allowance", lambda rng, _: rng.randint(8, 30)),
    "load": row("Beläggning", lambda rng, times: sum(times)),
    "load in hours": row("Last (h)", lambda rng, times: round(sum(times) / 60, 1)),
    "mean": row("Ø", lambda rng, times: round(sum(times) / len(times), 1)),
    "subtotals": grouped("{} Ergebnis"),
    "subtotals in Korean": grouped("{} 요약"),
    "pivot table": grouped("Kund {}", above=True),
    "plan and actual": merged("Soll", "Ist", lambda rng, time: time + rng.randint(-3, 6)),
    "time and crew": merged("Tid", "Man", lambda rng, time: rng.randint(1, 3)),
    "table at the side": side_table,
    "table below": table_below,
    "long form in Finnish": long_form("Nimike,Kuormitusryhmä,Vaiheaika"),
    "long form in Vietnamese": long_form("Mã hàng,Công đoạn,Thời gian"),
    "scrap": long_form("Díl,Pracoviště,Čas,Zmetky", lambda rng, j, k: rng.randint(0, 3)),
    "rate of pay": long_form("Part,Cell,Cycle,Tariff", lambda rng, j, k: 60 + 5 * k),
    "steps in Polish": stepped("Zlecenie,Nr oper.,Gniazdo,Tj"),
    "set-ups": with_set_ups("Work order,Op,Work centre,Set-up (min),Run (min)"),
    "set-ups in German": with_set_ups("Auftrag,AVO,Arbeitsplatz,Rüstzeit,Stückzeit"),
    "set-ups in French": with_set_ups("OF,Phase,Poste,Temps de réglage,Temps unitaire"),
    "set-ups, cut short": with_set_ups("Auftrag,AVO,Arbeitsplatz,tr,te"),
    "set-ups by machine": wide_set_ups,
    "lots": with_lots("Job,Resource,Lot size,Setup time,Run time per piece"),
    "lots in German": with_lots("Auftrag,Maschine,Losgröße,Rüstzeit [min],Zeit je Stück [min]"),
    "base quantity": with_base,
    "per hundred": per_hundred,
    "rates": long_rates("Product,Machine,Quantity,Pieces per hour"),
    "rates in Spanish": long_rates("Producto,Máquina,Cantidad,Cadencia (uds/h)"),
    "output": long_rates("Product,Machine,Quantity,Output/hr"),
    "rates by machine": wide_rates("(pcs/h)", "Qty"),
    "rates in German": wide_rates("Stk/h", "Menge"),
}
FLAG = re.compile(r"""--(columns|skip|keep|rows|quantity) ("[^"]*"|'[^']*'|[^\s"]+) +(?:if|to) """)


def files(change, workbook):
    for seed, size in enumerate(SIZES):
        for line in list(LINES)[seed % STEP :: STEP]:
            change(orders := Orders(line, size, seed))
            if orders.rng.random() < 0.1:
                cells = [[cell if cell != "" else None for cell in row] for row in orders.rows]
                yield orders, workbook(Plan=cells)
            else:
                csv.writer(text := io.StringIO()).writerows(orders.rows)
                yield orders, text.getvalue()


def leads_to(times, read_text, data):
    """Whether pasting suggested flags gives these times, with no doubt left."""
    pending = [{}]
    for options in pending:
        try:
            line = read_text(data, **options)
        except bfsp.InputError as error:
            message = str(error)
        else:
            if not line.warnings and line.times.round(6).tolist() == times:
                return True
            message = "\n".join(line.warnings)
        more = [options | {flag: shlex.split(value)[0]} for flag, value in FLAG.findall(message)]
        more += [options | {"pick": 1}] * ("Choose one with --pick" in message)
        pending += [other for other in more if other not in pending and len(pending) < 20]
    return False


@pytest.mark.parametrize("change", CLEAN.values(), ids=CLEAN)
def test_a_clean_sheet_gets_no_warning(read_text, workbook, change):
    for orders, data in files(change, workbook):
        assert read_text(data, strict=True).times.tolist() == orders.times


@pytest.mark.parametrize("change", TRAPS.values(), ids=TRAPS)
def test_a_trap_is_read_rightly_or_has_its_flag(read_text, workbook, change):
    for orders, data in files(change, workbook):
        assert leads_to(orders.times, read_text, data), orders.rows
