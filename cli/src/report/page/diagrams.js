// Block diagrams and state machines. Each is drawn once, and gives a function that shows a tick.

const DIAGRAM = { maxNodes: 150, maxPanels: 60, maxValues: 6, line: 16, room: 26 };

function addPanel(container, title) {
  const panel = container.appendChild(document.createElement("div"));
  panel.className = "panel";
  panel.appendChild(document.createElement("h3")).textContent = title;
  return panel;
}

function addRemark(parent, text) {
  Object.assign(parent.appendChild(document.createElement("p")), { className: "quiet", textContent: text });
}

// Keeps the author's arrangement, spread until no boxes touch. False if there is none, or it cannot be.
function placeAsDrawn(nodes, gap, mostSpread) {
  if (!nodes.every((node) => node.position)) return false;
  const needed = (a, b) => Math.min(
    ((a.width + b.width) / 2 + gap) / Math.abs(a.position[0] - b.position[0]),
    ((a.height + b.height) / 2 + gap) / Math.abs(a.position[1] - b.position[1]));
  const scale = Math.max(1, ...nodes.flatMap((a, at) => nodes.slice(0, at).map((b) => needed(a, b))));
  nodes.forEach((node) => { [node.x, node.y] = node.position.map((value) => value * scale); });
  return scale <= mostSpread;
}

// Columns by distance from the sources.
function placeInColumns(nodes, edges) {
  const columnOf = new Map();
  const isSource = (node) => edges.every((edge) => edge.to !== node);
  for (const start of [...nodes.filter(isSource), ...nodes]) {
    const queue = columnOf.has(start) ? [] : [[start, 0]];
    for (const [node, column] of queue) {
      if (columnOf.has(node)) continue;
      columnOf.set(node, column);
      queue.push(...edges.filter((edge) => edge.from === node).map((edge) => [edge.to, column + 1]));
    }
  }
  let left = 0;
  for (let column = 0; column <= Math.max(...columnOf.values()); column++) {
    const members = nodes.filter((node) => columnOf.get(node) === column);
    const width = Math.max(...members.map((node) => node.width));
    let top = -members.reduce((sum, node) => sum + node.height + 36, 0) / 2;
    for (const node of members) {
      [node.x, node.y] = [left + width / 2, top + node.height / 2];
      top += node.height + 36;
    }
    left += width + 70;
  }
}

function placeInRing(nodes, gap) {
  const radius = nodes.length > 1 ? Math.max(90, nodes.length * 26) * Math.sqrt(gap / 110) : 0;
  nodes.forEach((node, at) => {
    const angle = (2 * Math.PI * at) / nodes.length;
    [node.x, node.y] = [-1.7 * radius * Math.cos(angle), -radius * Math.sin(angle)];
  });
}

// Where the line from a box's centre towards a point leaves the box.
function border(node, [x, y]) {
  const [dx, dy] = [x - node.x, y - node.y];
  const scale = Math.min((node.width / 2 + 2) / Math.abs(dx), (node.height / 2 + 2) / Math.abs(dy));
  return [node.x + dx * scale, node.y + dy * scale];
}

// The control points of an edge. `rank` parts edges with the same ends.
function route({ from, to }, bend, rank) {
  if (from === to) {
    // Loops go above and below in turn, and further ones reach farther out.
    const side = rank % 2 ? 1 : -1;
    const size = 1 + Math.floor(rank / 2);
    const away = (distance) => from.y + side * (from.height / 2 + distance * size);
    return [[-12, 0], [-36 * size, 56], [36 * size, 56], [12, 0]].map(([dx, out]) => [from.x + dx, away(out)]);
  }
  const [dx, dy] = [to.x - from.x, to.y - from.y];
  const offset = (bend + 44 * rank) / Math.hypot(dx, dy);
  const middle = [from.x + dx / 2 + dy * offset, from.y + dy / 2 - dx * offset];
  return [border(from, middle), middle, middle, border(to, middle)];
}

// Whether the straight edge would run through a third box.
function isBlocked({ from, to }, nodes) {
  const along = (share) => [from.x + (to.x - from.x) * share, from.y + (to.y - from.y) * share];
  const points = Array.from({ length: 19 }, (_, at) => along((at + 1) / 20));
  const covers = (node) => points.some(([x, y]) => Math.abs(x - node.x) < node.width / 2 && Math.abs(y - node.y) < node.height / 2);
  return nodes.find((node) => node !== from && node !== to && covers(node));
}

function drawEdge(svg, edge, earlier, nodes, edges) {
  const rank = earlier.filter((other) => other.from === edge.from && other.to === edge.to).length;
  const isMutual = edges.some((other) => other.from === edge.to && other.to === edge.from);
  const obstacle = isBlocked(edge, nodes);
  const points = route(edge, obstacle ? obstacle.height * 0.7 + 24 : isMutual ? 36 : 0, rank);
  edge.points = points;
  edge.element = draw(svg, "g", { class: "edge" });
  draw(edge.element, "path", { d: `M${points[0]}C${points.slice(1).join(" ")}` });
  const [[fromX, fromY], [x, y]] = points.slice(2);
  const turn = `translate(${x} ${y}) rotate(${(Math.atan2(y - fromY, x - fromX) * 180) / Math.PI})`;
  draw(edge.element, "polygon", { points: "0,0 -10,-4.5 -10,4.5", transform: turn });
}

function drawGraph(panel, nodes, edges, radius) {
  const svg = draw(panel, "svg", { role: "img" });
  edges.forEach((edge, at) => drawEdge(svg, edge, edges.slice(0, at), nodes, edges));
  for (const node of nodes) {
    const corner = `translate(${node.x - node.width / 2} ${node.y - node.height / 2})`;
    node.element = draw(svg, "g", { class: "node", transform: corner });
    draw(node.element, "rect", { width: node.width, height: node.height, rx: radius });
    write(node.element, node.name, DIAGRAM.room, { class: "title", x: node.width / 2, y: 19, "text-anchor": "middle" });
  }
  const taken = [...nodes];
  edges.filter((edge) => edge.label?.trim()).forEach((edge) => drawLabel(edge, taken));
  const { x, y, width, height } = svg.getBBox();
  svg.setAttribute("viewBox", [x - 16, y - 12, width + 32, height + 24].join(" "));
  // A wide drawing shrinks to fit, but only so far that it can still be read.
  svg.style.width = `${Math.max(Math.min(width + 32, panel.parentNode.clientWidth - 4), 0.6 * width)}px`;
}

function drawMachine(container, machine, title, changes) {
  const panel = addPanel(container, title);
  if (machine.states.length > DIAGRAM.maxNodes) {
    addRemark(panel, `${machine.states.length} states are too many to draw.`);
    return () => {};
  }
  const widthOf = (name) => Math.min(name.length, DIAGRAM.room) * CHARACTER_WIDTH + 30;
  const nodes = machine.states.map((state) => ({ ...state, width: widthOf(state.name), height: 30 }));
  const edges = machine.transitions.map(({ from, to, label }) => ({ from: nodes[from], to: nodes[to], label }));
  // Neighbouring states leave room for the widest label between them.
  const gap = edges.reduce((most, edge) => Math.max(most, labelSize(edge.label).width + 50), 110);
  if (!placeAsDrawn(nodes, gap, 4)) placeInRing(nodes, gap);
  drawGraph(panel, nodes, edges, 15);
  return (tick) => {
    const { active, taken } = changes ? valueAt(changes, tick) : { active: [], taken: [] };
    nodes.forEach((node, at) => node.element.classList.toggle("active", active.includes(at)));
    edges.forEach((edge, at) => edge.element.classList.toggle("active", taken.includes(at)));
  };
}

const localName = (path, outer) => (outer && path.startsWith(outer + ".") ? path.slice(outer.length + 1) : path);

function blockOf(id, component, outerPath, signals) {
  const order = ["state", "output", "variable", "input"];
  const own = signals.filter((signal) => signal.owner === id && order.includes(signal.kind) && !signal.name.includes(".@random"));
  own.sort((a, b) => order.indexOf(a.kind) - order.indexOf(b.kind));
  const values = own.slice(0, DIAGRAM.maxValues);
  const name = localName(component.path, outerPath);
  const kind = component.class.split(".").pop();
  const room = values.length ? DIAGRAM.room : Math.min(DIAGRAM.room, Math.max(name.length, kind.length));
  return { ...component, id, name, kind, values, width: room * CHARACTER_WIDTH + 16, height: 44 + values.length * DIAGRAM.line };
}

// One level of the hierarchy: the children of `parent`, which is null for the top.
function drawLevel(container, model, parent, children, signals) {
  const outerPath = model.components[parent]?.path ?? "";
  const panel = addPanel(container, outerPath || model.name);
  if (children.length > DIAGRAM.maxNodes) {
    addRemark(panel, `${children.length} components are too many to draw.`);
    return () => {};
  }
  const nodes = children.map((id) => blockOf(id, model.components[id], outerPath, signals));
  const nodeOf = (id) => (id === null ? undefined : nodes.find((node) => node.id === id) ?? nodeOf(model.components[id].parent));
  const edges = [];
  for (const link of model.links) {
    const [from, to] = [nodeOf(link.from), nodeOf(link.to)];
    if (!from || !to || from === to) continue;
    if (!edges.some((edge) => edge.from === from && edge.to === to)) edges.push({ from, to, signals: [] });
    edges.find((edge) => edge.from === from && edge.to === to).signals.push(...signals.filter((signal) => signal.id === link.signal));
  }
  if (!placeAsDrawn(nodes, 26, 2.5)) placeInColumns(nodes, edges);
  drawGraph(panel, nodes, edges, 4);
  const lines = nodes.flatMap((node) => {
    write(node.element, node.kind, DIAGRAM.room, { class: "faint", x: node.width / 2, y: 34, "text-anchor": "middle" });
    return node.values.map((signal, row) => ({ node, signal, element: draw(node.element, "text", { x: 8, y: 52 + row * DIAGRAM.line }) }));
  });
  return (tick) => {
    for (const { node, signal, element } of lines) {
      const value = valueAt(signal.changes, tick);
      setText(element, `${localName(signal.name, node.path)} = ${brief(value)}`, DIAGRAM.room);
      element.classList.toggle("faint", value === null);
    }
    for (const edge of edges) {
      edge.element.classList.toggle("active", edge.signals.some((signal) => valueAt(signal.changes, tick) !== null));
    }
  };
}

function drawPanels(name, items, drawOne) {
  const container = byId(name);
  byId(`${name}-section`).hidden = items.length === 0;
  container.replaceChildren();
  const shows = items.slice(0, DIAGRAM.maxPanels).map((item, at) => drawOne(container, item, at));
  if (items.length > shows.length) addRemark(container, `${items.length - shows.length} more are not drawn.`);
  return shows;
}

// `run` is undefined when there is no counterexample.
function drawModel(model, run) {
  const levels = new Map();
  model.components.forEach(({ parent, path }, id) => {
    if (path !== "") levels.set(parent, [...(levels.get(parent) ?? []), id]);
  });
  const shows = [
    ...drawPanels("diagrams", [...levels], (container, [parent, children]) => drawLevel(container, model, parent, children, run?.signals ?? [])),
    ...drawPanels("machines", model.machines, (container, machine, at) => drawMachine(container, machine, machine.path || model.name, run?.machines[at])),
  ];
  return (tick) => shows.forEach((show) => show(tick));
}
