"""Just enough of a MoML writer for the benchmark families."""

from dataclasses import dataclass
from xml.etree.ElementTree import Element, SubElement, indent, tostring

PARAMETER = "ptolemy.data.expr.Parameter"
TEXT = "ptolemy.kernel.util.StringAttribute"
KERNEL = "ptolemy.domains.modal.kernel."
MODAL = "ptolemy.domains.modal.modal."
HEADER = """<?xml version="1.0" standalone="no"?>
<!DOCTYPE entity PUBLIC "-//UC Berkeley//DTD MoML 1//EN"
    "http://ptolemy.eecs.berkeley.edu/xml/dtd/MoML_1.dtd">
"""


@dataclass
class Move:
    """A transition of a state machine."""

    source: str
    target: str
    guard: str = "true"
    outputs: str = ""
    sets: str = ""
    history: bool = False


class Entity:
    def __init__(self, name: str, kind: str) -> None:
        self.element = Element("entity", {"name": name, "class": kind})
        self.relations: dict[str, str] = {}

    def child(self, name: str, kind: str, **parameters: object) -> "Entity":
        child = Entity(name, kind)
        self.element.append(child.element)
        for key, value in parameters.items():
            child.set(key, value)
        return child

    def set(self, name: str, value: object, kind: str = PARAMETER) -> None:
        SubElement(self.element, "property", {"name": name, "class": kind, "value": str(value)})

    def direct(self) -> None:
        director = {"name": "Director", "class": "ptolemy.domains.sr.kernel.SRDirector"}
        SubElement(self.element, "property", director)

    def port(self, name: str, *roles: str, kind: str = "", carries: str = "") -> None:
        attributes = {"name": name, "class": kind or "ptolemy.actor.TypedIOPort"}
        port = SubElement(self.element, "port", attributes)
        for role in roles:
            SubElement(port, "property", name=role)
        if carries:
            typed = {"name": "_type", "class": "ptolemy.actor.TypeAttribute", "value": carries}
            SubElement(port, "property", typed)

    def connect(self, source: str, *targets: str) -> None:
        ends = list(targets)
        if source not in self.relations:
            self.relations[source] = f"r{len(self.relations)}"
            relation = {"name": self.relations[source], "class": "ptolemy.actor.TypedIORelation"}
            SubElement(self.element, "relation", relation)
            ends.insert(0, source)
        for end in ends:
            SubElement(self.element, "link", port=end, relation=self.relations[source])

    def coin(self, name: str) -> str:
        """Adds a free Boolean, and gives its port."""
        self.child(name, "ptolemy.actor.lib.Bernoulli")
        return f"{name}.output"

    def delay(self, name: str, initial: object, source: str = "") -> str:
        self.child(name, "ptolemy.domains.sr.lib.NonStrictDelay", initialValue=initial)
        if source:
            self.connect(source, f"{name}.input")
        return f"{name}.output"

    def formula(self, name: str, expression: str, **sources: str) -> str:
        actor = self.child(name, "ptolemy.actor.lib.Expression")
        actor.set("expression", expression, TEXT)
        self.feed(actor, sources)
        return f"{name}.output"

    def feed(self, actor: "Entity", sources: dict[str, str]) -> None:
        for port, source in sources.items():
            actor.port(port, "input")
            self.connect(source, f"{actor.element.get('name')}.{port}")

    def machine(
        self,
        name: str,
        moves: list[Move],
        sources: dict[str, str],
        outputs: dict[str, str],
        **variables: object,
    ) -> None:
        machine = self.child(name, KERNEL + "FSMActor", **variables)
        self.feed(machine, sources)
        for port, carries in outputs.items():
            machine.port(port, "output", carries=carries)
        machine.draw(moves)

    def draw(self, moves: list[Move], refined: bool = False) -> None:
        """Adds states and transitions. The first move starts in the initial state."""
        for name in dict.fromkeys(end for move in moves for end in (move.source, move.target)):
            state = self.child(name, KERNEL + "State")
            if name == moves[0].source:
                state.set("isInitialState", "true")
            if refined:
                state.set("refinementName", f"In{name}", TEXT)
        for number, move in enumerate(moves):
            name = f"t{number}"
            transition = Entity(name, KERNEL + "Transition")
            transition.element.tag = "relation"
            transition.set("guardExpression", move.guard, TEXT)
            transition.set("outputActions", move.outputs, KERNEL + "OutputActionsAttribute")
            transition.set("setActions", move.sets, KERNEL + "CommitActionsAttribute")
            if move.history:
                transition.set("history", "true")
            self.element.append(transition.element)
            SubElement(self.element, "link", port=f"{move.source}.outgoingPort", relation=name)
            SubElement(self.element, "link", port=f"{move.target}.incomingPort", relation=name)

    def text(self) -> str:
        # Ptolemy II needs each thing declared before it is linked.
        for entity in self.element.iter("entity"):
            entity[:] = sorted(entity, key=lambda child: child.tag == "link")
        indent(self.element)
        return HEADER + tostring(self.element, encoding="unicode") + "\n"
