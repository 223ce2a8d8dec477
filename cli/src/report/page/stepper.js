// Which run and tick the page shows. `#run=1&tick=3` in the address links to one.

const model = JSON.parse(byId("data").textContent);
const shown = { run: undefined, tick: 0, showModel: () => {} };

function describeTick({ run, tick }) {
  const parts = [`tick ${tick} of ${run.ticks - 1}`];
  const time = run.signals.find((signal) => signal.kind === "time");
  if (time) parts.push(`time ${brief(valueAt(time.changes, tick))}`);
  if (run.loopStart !== null && tick >= run.loopStart) parts.push("repeats for ever");
  if (run.loopStart === null && tick === run.ticks - 1) parts.push(run.verdict === "proved" ? "reached here" : "fails here");
  return parts.join(", ");
}

function goTo(wanted) {
  const { run } = shown;
  const tick = (shown.tick = Math.max(0, Math.min(wanted, run.ticks - 1)));
  const relevant = run.signals.filter((signal) => signal.relevant);
  const signals = byId("all-signals").checked || relevant.length === 0 ? run.signals : relevant;
  drawWaves(byId("waves"), run, signals, tick, goTo);
  shown.showModel(tick);
  byId("slider").value = tick;
  byId("position").textContent = describeTick(shown);
  byId("first").disabled = byId("previous").disabled = tick === 0;
  byId("last").disabled = byId("next").disabled = tick === run.ticks - 1;
}

function showRun(position, tick) {
  const run = (shown.run = model.runs[position]);
  byId("stepper").hidden = byId("waves-section").hidden = false;
  byId("run-name").textContent = run.name;
  byId("slider").max = run.ticks - 1;
  byId("omitted").textContent = run.omitted ? `(${run.omitted} more are in the --vcd file)` : "";
  for (const button of document.querySelectorAll("[data-run]")) {
    button.setAttribute("aria-pressed", Number(button.dataset.run) === position);
  }
  shown.showModel = drawModel(model, run);
  goTo(tick);
}

function addControls() {
  const moves = { first: -Infinity, previous: -1, next: 1, last: Infinity };
  for (const [id, move] of Object.entries(moves)) byId(id).onclick = () => goTo(shown.tick + move);
  byId("slider").oninput = (event) => goTo(Number(event.target.value));
  byId("all-signals").onchange = window.onresize = () => goTo(shown.tick);
  for (const button of document.querySelectorAll("[data-run]")) {
    button.onclick = () => {
      showRun(Number(button.dataset.run), Infinity);
      byId("stepper").scrollIntoView();
    };
  }
  document.onkeydown = (event) => {
    const move = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (move && !event.altKey && !event.metaKey && event.target !== byId("slider")) goTo(shown.tick + move);
  };
}

if (model.runs.length === 0) {
  drawModel(model);
} else {
  const address = new URLSearchParams(location.hash.slice(1));
  const asked = (name) => Number.parseInt(address.get(name), 10);
  const firstFailure = Math.max(0, model.runs.findIndex((run) => run.verdict === "falsified"));
  addControls();
  showRun(model.runs[asked("run")] ? asked("run") : firstFailure, Number.isNaN(asked("tick")) ? Infinity : asked("tick"));
}
