#!/usr/bin/env python3
"""Writes scalable Ptolemy II models, each safe and faulty, and an index for `deferent bench`.

    benchmarks/families/generate.py FOLDER             # every family in its usual sizes
    benchmarks/families/generate.py FOLDER ring 3 5    # one family in these sizes
    deferent bench FOLDER -t 10 -s deferent-certified,spacer,spacer-global
"""

import argparse
from collections.abc import Callable
from itertools import combinations
from pathlib import Path

from moml import MODAL, Entity, Move


def exclusive(machines: list[str], state: str) -> str:
    inside = [f'state({machine}) == "{state}"' for machine in machines]
    return " && ".join(f"!({one} && {other})" for one, other in combinations(inside, 2)) or "true"


def ring(top: Entity, size: int, faulty: bool) -> str:
    """Stations hand a token on, and all get it equally often. Fault: one keeps a copy."""
    for i in range(size):
        keeps = faulty and i == size - 1
        moves = [
            Move("idle", "idle", "!token", "next = false"),
            Move("idle", "holding", "token", "next = false", "visits = visits + 1; held = 0"),
            Move("holding", "holding", "busy && held < 3", "next = false", "held = held + 1"),
            Move("holding", "idle", "!busy", "next = true"),
            Move("holding", "holding" if keeps else "idle", "busy && held >= 3", "next = true"),
        ]
        token = top.delay(f"Link{i}", str(i == 0).lower(), f"S{(i - 1) % size}.next")
        sources = {"token": token, "busy": top.coin(f"Busy{i}")}
        top.machine(f"S{i}", moves, sources, {"next": "boolean"}, visits=0, held=0)
    stations = [f"S{i}" for i in range(size)]
    return f"{exclusive(stations, 'holding')} && S0.visits <= S{size - 1}.visits + 1"


def railway(top: Entity, size: int, faulty: bool) -> str:
    """A gate closes while trains approach on several tracks. Fault: it closes too slowly."""
    for i in range(size):
        moves = [
            Move("far", "far", "!go", "change = 0"),
            Move("far", "near", "go", "change = 1", "clock = 0"),
            Move("near", "near", "!go || clock < 30", "change = 0", "clock = clock + 1"),
            Move("near", "crossing", "go && clock >= 30", "change = 0"),
            Move("crossing", "crossing", "!go", "change = 0"),
            Move("crossing", "far", "go", "change = -1"),
        ]
        top.machine(f"Train{i}", moves, {"go": top.coin(f"Go{i}")}, {"change": "int"}, clock=0)
    changes = {f"c{i}": f"Train{i}.change" for i in range(size)}
    trains = top.delay("Trains", 0, "Count.output")
    top.formula("Count", " + ".join(["before", *changes]), before=trains, **changes)
    limit = 35 if faulty else 25
    moves = [
        Move("up", "closing", "trains > 0", sets="angle = 0"),
        Move("closing", "closing", f"angle < {limit}", sets="angle = angle + 1"),
        Move("closing", "down", f"angle >= {limit}"),
        Move("down", "up", "trains == 0"),
    ]
    top.machine("Gate", moves, {"trains": trains}, {}, angle=0)
    crossing = " || ".join(f'state(Train{i}) == "crossing"' for i in range(size))
    return f'({crossing}) -> state(Gate) == "down"'


def mutex(top: Entity, size: int, faulty: bool) -> str:
    """A ticket lock with unbounded tickets. Fault: requests in one tick get the same ticket."""
    ticket, serving = top.delay("Ticket", 0), top.delay("Serving", 0)
    offered = free = ticket
    for i in range(size):
        moves = [
            Move("idle", "idle", "!go", "takes = 0; leaves = 0"),
            Move("idle", "waiting", "go", "takes = 1; leaves = 0", "mine = ticket"),
            Move("waiting", "waiting", "serving != mine", "takes = 0; leaves = 0"),
            Move("waiting", "critical", "serving == mine", "takes = 0; leaves = 0"),
            Move("critical", "critical", "!go", "takes = 0; leaves = 0"),
            Move("critical", "idle", "go", "takes = 0; leaves = 1"),
        ]
        sources = {"go": top.coin(f"Go{i}"), "ticket": offered, "serving": serving}
        top.machine(f"P{i}", moves, sources, {"takes": "int", "leaves": "int"}, mine=0)
        free = top.formula(f"After{i}", "ticket + takes", ticket=free, takes=f"P{i}.takes")
        offered = offered if faulty and i == size - 2 else free
    leaving = {f"l{i}": f"P{i}.leaves" for i in range(size)}
    served = top.formula("Served", " + ".join(["before", *leaving]), before=serving, **leaving)
    top.connect(free, "Ticket.input")
    top.connect(served, "Serving.input")
    return exclusive([f"P{i}" for i in range(size)], "critical")


def thermostats(top: Entity, size: int, faulty: bool) -> str:
    """Heated rooms in a circle exchange warmth. Fault: one heater is too weak for a draught."""
    for i in range(size):
        power = 0.25 if faulty and i == 0 else 1.5
        moves = [
            Move("off", "off", "t > 18.0", "heat = 0.0"),
            Move("off", "on", "t <= 18.0", f"heat = {power}"),
            Move("on", "on", "t < 22.0", f"heat = {power}"),
            Move("on", "off", "t >= 22.0", "heat = 0.0"),
        ]
        room = top.delay(f"Room{i}", 20.0, f"Flow{i}.output")
        top.machine(f"Control{i}", moves, {"t": room}, {"heat": "double"})
        top.formula(
            f"Flow{i}",
            "t + heat + (beside - t) / 16.0 - (draught ? 0.75 : 0.25)",
            t=room,
            heat=f"Control{i}.heat",
            beside=f"Room{(i + 1) % size}.output",
            draught=top.coin(f"Draught{i}"),
        )
    return " && ".join(f"Room{i}.output >= 14.0 && Room{i}.output <= 26.0" for i in range(size))


def average(top: Entity, size: int, faulty: bool) -> str:
    """A moving average kept as a running sum. Fault: a full window drops too little."""
    tap = sample = top.formula("Sample", "high ? 3.0 : 1.0", high=top.coin("High"))
    for i in range(size):
        tap = top.delay(f"Tap{i}", 1.0, tap)
    before = top.delay("Before", float(size), "Sum.output")
    dropped = f"(before >= {3.0 * size} ? 2.5 : old)" if faulty else "old"
    total = top.formula("Sum", f"before + fresh - {dropped}", before=before, fresh=sample, old=tap)
    mean = top.formula("Mean", f"total / {float(size)}", total=total)
    return f"{mean} >= 1.0 && {mean} <= 3.0"


def modes(top: Entity, size: int, faulty: bool) -> str:
    """Nested modes pause a counter, so it never overtakes the clock. Fault: it counts in twos."""
    inside, port = top, MODAL + "RefinementPort"
    for level in range(size):
        modal = inside.child("Modes", MODAL + "ModalModel")
        modal.port("out", "output", kind=MODAL + "ModalPort", carries="int")
        if inside is not top:
            inside.connect("Modes.out", "out")
        controller = modal.child("_Controller", MODAL + "ModalController")
        controller.port("out", "input", "output", kind=port)
        pause = Move("Work", "Rest", f"out % {7 + 4 * level} == 1")
        controller.draw([pause, Move("Rest", "Work", history=True)], refined=True)
        inside, rest = (modal.child(name, MODAL + "Refinement") for name in ("InWork", "InRest"))
        for refinement in (inside, rest):
            refinement.direct()
            refinement.port("out", "output", kind=port)
        rest.child("Zero", "ptolemy.actor.lib.Const", value=0)
        rest.connect("Zero.output", "out")
        modal.connect("out", "_Controller.out", "InWork.out", "InRest.out")
    inside.child("Counter", "ptolemy.actor.lib.Ramp", step=2 if faulty else 1)
    inside.connect("Counter.output", "out")
    return f"Modes.out <= tick + {10 * size}"


def padded(top: Entity, size: int, faulty: bool) -> str:
    """A filter of 20 actors among `size` in all, for measuring what slicing leaves."""
    claim = average(top, 15, faulty)
    source = "Mean.output"
    for i in range((size - 20) // 2):
        scaled = top.formula(f"Step{i}", "x + 1.0", x=source)
        source = top.delay(f"Hold{i}", 0.0, scaled)
    return claim


FAMILIES: dict[str, tuple[Callable[[Entity, int, bool], str], list[int]]] = {
    "ring": (ring, [2, 4, 8, 12]),
    "railway": (railway, [1, 2, 3, 4]),
    "mutex": (mutex, [2, 3, 4, 5]),
    "thermostats": (thermostats, [2, 4, 8, 16]),
    "average": (average, [4, 8, 16, 32]),
    "modes": (modes, [1, 2, 4, 6]),
    "padded": (padded, []),
}


def model(family: str, size: int, faulty: bool) -> str:
    top = Entity(family, "ptolemy.actor.TypedCompositeActor")
    top.direct()
    claim = FAMILIES[family][0](top, size, faulty)
    top.set("property", claim, "ptolemy.data.expr.StringParameter")
    return top.text()


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("family", nargs="?", choices=FAMILIES)
    parser.add_argument("sizes", nargs="*", type=int)
    arguments = parser.parse_args()
    least = 1 if arguments.family in ("railway", "modes") else 2
    if any(size < least for size in arguments.sizes):
        parser.error(f"a size of this family is at least {least}")
    arguments.folder.mkdir(parents=True, exist_ok=True)
    index = ["file\texpected"]
    for family in [arguments.family] if arguments.family else FAMILIES:
        for size in arguments.sizes or FAMILIES[family][1]:
            for ending, expected in (("safe", "safe"), ("faulty", "unsafe")):
                name = f"{family}_{size}_{ending}.xml"
                text = model(family, size, ending == "faulty")
                (arguments.folder / name).write_text(text, encoding="utf-8")
                index.append(f"{name}\t{expected}")
    (arguments.folder / "index.tsv").write_text("\n".join(index) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
