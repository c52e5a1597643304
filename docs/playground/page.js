// Joins the controls, the link, the worker and the results.

import { drawEigenvalues, drawRanks, drawSignal } from "./charts.js";
import { Editor } from "./editor.js";
import { Engine } from "./engine.js";
import {
  circle, defaultMatrix, EXAMPLES, fromLink, MOST_NODES, readEdges, toLink, writeEdges,
} from "./state.js";

const byId = (id) => document.getElementById(id);
const FIELDS = ["time", "tau", "matrix", "x0", "samples", "digits"];
const CHARTS = { signal: drawSignal, ranks: drawRanks, eigenvalues: drawEigenvalues };
const [FIRST_EXAMPLE] = Object.values(EXAMPLES);

let state;
let asked; // the question that the results on the page answer, or soon will
const editor = new Editor(byId("network"), update);
const engine = new Engine(show);

function tell(text, stage) {
  byId("status").textContent = text;
  document.body.dataset.stage = stage;
}

/** Old results are taken away, so that they are never mistaken for those of this state. */
function refuse(text) {
  asked = undefined;
  engine.request(null);
  tell(text, "refused");
}

function update() {
  const link = toLink(state);
  history.replaceState(null, "", `#${link}`);
  showControls(link);
  const { at, ...question } = state; // moving a node changes no result
  if (!state.observe.length) return refuse("Choose at least one node to observe.");
  if (JSON.stringify(question) === asked) return;
  asked = JSON.stringify(question);
  if (engine.warm) tell("Working…", byId("results").offsetParent ? "working" : "loading");
  else tell("Loading Python into your browser. The first visit downloads about 35 MB.", "loading");
  engine.request(question);
}

function showControls(link) {
  editor.show(state);
  byId("samples").max = 4 * state.nodes;
  for (const name of FIELDS) byId(name).value = state[name];
  for (const name of ["samples", "digits"]) byId(`${name}-value`).textContent = state[name];
  byId("tau").disabled = state.time !== "continuous";
  byId("directed").checked = state.directed;
  byId("edges").value = writeEdges(state.edges, ", ");
  byId("add").disabled = state.nodes === MOST_NODES;
  byId("example").value = Object.values(EXAMPLES).find((e) => toLink(fromLink(e)) === link) ?? "";
  byId("copied").textContent = "";
}

/** The package has escaped all text in this HTML. */
function showReport(id, html) {
  byId(id).innerHTML = html;
  typesetReport(byId(id));
  // Whatever may scroll sideways must be within reach of the keyboard.
  for (const part of byId(id).querySelectorAll(".katex-display, table")) {
    if (part.scrollWidth > part.clientWidth + 1) part.tabIndex = 0;
  }
}

function show(answer) {
  if (answer.error) return refuse(`No answer: ${answer.error}.`);
  if (answer.derivation) {
    showReport("derivation", answer.derivation);
    return tell("The results are up to date.", "done");
  }
  tell("Writing the derivation…", "deriving");
  showReport("report", answer.report);
  for (const [id, draw] of Object.entries(CHARTS)) {
    byId(`${id}-note`).textContent = draw(byId(id), answer);
  }
  byId("command").textContent = answer.command;
}

function open(link) {
  try {
    state = fromLink(link || FIRST_EXAMPLE);
  } catch (error) {
    state = fromLink(FIRST_EXAMPLE);
    showControls("");
    return refuse(`This link cannot be read: ${error.message}. Pick an example to start again.`);
  }
  update();
}

for (const [name, link] of Object.entries(EXAMPLES)) byId("example").add(new Option(name, link));
byId("example").onchange = ({ target }) => open(target.value);

for (const name of FIELDS) {
  const control = byId(name);
  const isSlider = control.type === "range";
  control.addEventListener(isSlider ? "input" : "change", () => {
    state[name] = isSlider ? control.valueAsNumber : control.value.trim();
    if (name === "time") state.matrix = defaultMatrix(state.time);
    state.x0 ||= "random";
    update();
  });
}

byId("directed").onchange = ({ target }) => {
  state.directed = target.checked;
  update();
};

byId("edges").onchange = ({ target }) => {
  try {
    state.edges = readEdges(target.value, MOST_NODES);
  } catch (error) {
    return refuse(`The edges cannot be read: ${error.message}.`);
  }
  const nodes = Math.max(...state.edges.flat()) + 1;
  if (nodes > state.nodes) {
    Object.assign(state, { nodes, at: circle(nodes), samples: 2 * nodes, x0: "random" });
  }
  update();
};

byId("tools").onchange = ({ target }) => {
  editor.tool = target.value;
  byId("tool-help").textContent = target.dataset.help;
};

byId("add").onclick = () => editor.addNode();

byId("copy").onclick = async () => {
  try {
    await navigator.clipboard.writeText(location.href);
    byId("copied").textContent = "Copied.";
  } catch {
    byId("copied").textContent = "Copy it from the address bar.";
  }
};

onhashchange = () => open(location.hash.slice(1));
onhashchange();
byId("tools").onchange({ target: byId("tools").querySelector(":checked") });
