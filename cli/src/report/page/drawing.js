// Shared helpers. A model's text only ever enters the page through textContent.

const CHARACTER_WIDTH = 7.3;

const byId = (id) => document.getElementById(id);

function draw(parent, tag, attributes = {}) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return parent.appendChild(element);
}

// Text that is cut to `room` characters has the whole as its tooltip.
function setText(element, text, room) {
  element.textContent = text.length > room ? text.slice(0, Math.max(room - 1, 0)) + "…" : text;
  if (text.length > room) draw(element, "title").textContent = text;
}

function write(parent, text, room, attributes) {
  const element = draw(parent, "text", attributes);
  setText(element, text, room);
  return element;
}

// The position of the change that is in force at `tick`.
function changeAt(changes, tick) {
  let [low, high] = [0, changes.length - 1];
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if (changes[middle][0] <= tick) low = middle;
    else high = middle - 1;
  }
  return low;
}

// Null while a signal is absent.
const valueAt = (changes, tick) => changes[changeAt(changes, tick)][1];

// Long fractions are rounded for reading; the CSV file has them exactly.
function brief(value) {
  if (value === null) return "absent";
  return value.replace(/\d+\.\d{7,}/g, (digits) => String(Number(Number(digits).toPrecision(7))));
}
