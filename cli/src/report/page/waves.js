// Waveforms: a window of ticks that follows the cursor.

const WAVE = { row: 28, top: 22, valueRoom: 16, narrowestTick: 8, widestTick: 120 };

// How high a value is drawn, from 0 to 1; null for a signal that is drawn as a bus of text.
function levelsOf(signal) {
  const values = signal.changes.map((change) => change[1]).filter((value) => value !== null);
  if (values.every((value) => value === "true" || value === "false")) {
    return (value) => Number(value === "true");
  }
  const numbers = values.map(Number);
  const isNumeric = signal.kind !== "state" && numbers.every(Number.isFinite);
  if (!isNumeric || signal.kind === "time") return null;
  const low = numbers.reduce((a, b) => Math.min(a, b));
  const high = numbers.reduce((a, b) => Math.max(a, b));
  return high > low ? (value) => (Number(value) - low) / (high - low) : null;
}

// The bars of a signal within the view. Each event has its own, even if the next has the same value.
function* barsOf(signal, view) {
  for (let at = changeAt(signal.changes, view.first); at < signal.changes.length; at++) {
    const [start, value] = signal.changes[at];
    if (start >= view.end) return;
    const [first, end] = [Math.max(start, view.first), Math.min(signal.changes[at + 1]?.[0] ?? view.end, view.end)];
    if (!signal.events) yield [view.x(first), view.x(end), value];
    for (let tick = first; signal.events && tick < end; tick++) yield [view.x(tick) + 1.5, view.x(tick + 1) - 1.5, value];
  }
}

function drawWave(group, signal, view, top) {
  const level = levelsOf(signal);
  let path = "";
  let isJoined = false;
  for (const [left, right, value] of barsOf(signal, view)) {
    if (value !== null && level) {
      const y = top + WAVE.row - 5 - level(value) * (WAVE.row - 10);
      path += `${isJoined ? "L" : "M"}${left} ${y}H${right}`;
      draw(group, "rect", { class: "area", x: left, y, width: right - left, height: top + WAVE.row - 5 - y });
    } else if (value !== null) {
      const size = { width: right - left - 2, height: WAVE.row - 8 };
      draw(group, "rect", { class: "bus", x: left + 1, y: top + 4, rx: 4, ...size });
      const room = Math.floor((right - left - 8) / CHARACTER_WIDTH);
      if (room > 1) write(group, brief(value), room, { x: left + 5, y: top + 18 });
    }
    isJoined = value !== null && !signal.events;
  }
  if (path) draw(group, "path", { class: "trace", d: path });
}

function waveView(run, tick, left, width) {
  const count = Math.min(run.ticks, Math.floor((width - left) / WAVE.narrowestTick));
  const first = Math.min(Math.floor(tick / count) * count, run.ticks - count);
  const step = Math.min((width - left) / count, WAVE.widestTick);
  return { first, end: first + count, step, x: (at) => left + (at - first) * step };
}

function drawWaves(container, run, signals, tick, goTo) {
  const nameRoom = Math.min(32, Math.max(4, ...signals.map((signal) => signal.name.length)));
  const valueLeft = 20 + nameRoom * CHARACTER_WIDTH;
  const left = valueLeft + WAVE.valueRoom * CHARACTER_WIDTH + 8;
  const width = Math.max(container.clientWidth, left + 240);
  const height = WAVE.top + signals.length * WAVE.row;
  const view = waveView(run, tick, left, width - 8);
  container.replaceChildren();
  const svg = draw(container, "svg", { width, height, role: "img", "aria-label": "Waveforms" });
  signals.forEach((signal, row) => {
    const top = WAVE.top + row * WAVE.row;
    const group = draw(svg, "g", { class: "wave" });
    if (row % 2 === 0) draw(group, "rect", { class: "stripe", y: top, width, height: WAVE.row });
    const value = valueAt(signal.changes, tick);
    write(group, signal.name, nameRoom, { x: 10, y: top + 18 });
    const style = value === null ? "faint" : "title";
    write(group, brief(value), WAVE.valueRoom, { class: style, x: valueLeft, y: top + 18 });
    drawWave(group, signal, view, top);
  });
  const every = [1, 2, 5, 10, 20].find((n) => n * view.step > 12 + 8 * String(view.end).length);
  for (let at = view.first; at < view.end; at++) {
    if (at % every === 0) write(svg, String(at), 12, { class: "faint", x: view.x(at) + 3, y: 15 });
  }
  const band = (style, from, to) => {
    if (from < to) draw(svg, "rect", { class: style, x: view.x(from), width: (to - from) * view.step, height });
  };
  const ending = run.verdict === "proved" ? "ending witness" : "ending";
  band(ending, Math.max(run.loopStart ?? run.ticks - 1, view.first), view.end);
  band("cursor", tick, tick + 1);
  svg.addEventListener("click", (event) => {
    const x = event.clientX - svg.getBoundingClientRect().left;
    if (x >= left) goTo(view.first + Math.floor((x - left) / view.step));
  });
}
