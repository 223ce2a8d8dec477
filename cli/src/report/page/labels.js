// The labels of transitions: whole, in several lines, and clear of each other and of the states.

const LABEL = { room: 28, line: 14, characterWidth: 6.8, gap: 4, rings: 14, ringWidth: 12 };

// Breaks at blanks where it can, and within a word that is longer than a line.
function wrap(text) {
  const lines = [];
  for (const paragraph of text.split("\n")) {
    let line = "";
    for (const word of paragraph.match(new RegExp(`\\S{1,${LABEL.room}}`, "g")) ?? []) {
      if (line && line.length + 1 + word.length > LABEL.room) {
        lines.push(line);
        line = "";
      }
      line += line ? ` ${word}` : word;
    }
    if (line) lines.push(line);
  }
  return lines;
}

function labelSize(text) {
  const lines = wrap(text);
  const longest = lines.reduce((most, line) => Math.max(most, line.length), 0);
  return { lines, width: longest * LABEL.characterWidth, height: lines.length * LABEL.line };
}

// Boxes are given by their centres.
function overlap(a, b) {
  const across = (a.width + b.width) / 2 + LABEL.gap - Math.abs(a.x - b.x);
  const down = (a.height + b.height) / 2 + LABEL.gap - Math.abs(a.y - b.y);
  return Math.max(across, 0) * Math.max(down, 0);
}

function pointOn(points, share) {
  const rest = 1 - share;
  const weights = [rest ** 3, 3 * rest * rest * share, 3 * rest * share * share, share ** 3];
  return [0, 1].map((axis) => points.reduce((sum, point, at) => sum + weights[at] * point[axis], 0));
}

// Places for a label, the best first: on the middle of its curve, along it, and then ever farther off.
function* placesNear(points) {
  for (const share of [0.5, 0.4, 0.6, 0.3, 0.7]) yield pointOn(points, share);
  const [x, y] = pointOn(points, 0.5);
  for (let ring = 1; ring <= LABEL.rings; ring++) {
    for (const [dx, dy] of [[0, -1], [0, 1], [2, 0], [-2, 0], [2, -1], [-2, 1], [2, 1], [-2, -1]]) {
      yield [x + dx * ring * LABEL.ringWidth, y + dy * ring * LABEL.ringWidth];
    }
  }
}

// Writes the label of `edge` where it hides the least of `taken`, to which its box is then added.
function drawLabel(edge, taken) {
  const { lines, width, height } = labelSize(edge.label);
  let best;
  for (const [x, y] of placesNear(edge.points)) {
    const box = { x, y, width, height };
    box.hidden = taken.reduce((sum, other) => sum + overlap(box, other), 0);
    if (!best || box.hidden < best.hidden) best = box;
    if (box.hidden === 0) break;
  }
  taken.push(best);
  const [x, y] = pointOn(edge.points, 0.5);
  const isOff = Math.abs(best.x - x) > width / 2 + 8 || Math.abs(best.y - y) > height / 2 + 8;
  if (isOff) draw(edge.element, "line", { class: "leader", x1: x, y1: y, x2: best.x, y2: best.y });
  draw(edge.element, "rect", { class: "label", x: best.x - width / 2 - 2, y: best.y - height / 2, width: width + 4, height });
  lines.forEach((line, row) => {
    const y = best.y - height / 2 + (row + 0.8) * LABEL.line;
    write(edge.element, line, LABEL.room, { x: best.x, y, "text-anchor": "middle" });
  });
}
