// The drawing of the network, which a pointer or the keyboard can change.

import { circle, inside, MOST_NODES } from "./state.js";
import { add } from "./svg.js";

const RADIUS = 4.6;
const STEPS = { ArrowLeft: [-2, 0], ArrowRight: [2, 0], ArrowUp: [0, -2], ArrowDown: [0, 2] };
const apart = ([x, y], [u, v]) => Math.hypot(x - u, y - v);

export class Editor {
  #tool = "observe";
  #state;
  #chosen = null; // the first end of an edge that is being drawn

  /** `changed` is called after each change to the state that `show` was given. */
  constructor(svg, changed) {
    this.svg = svg;
    this.changed = changed;
    this.edges = add(svg, "g");
    this.nodes = add(svg, "g");
    svg.addEventListener("click", (event) => {
      if (event.target === svg && this.#tool === "draw") this.addNode(this.#place(event));
    });
  }

  set tool(name) {
    this.#tool = name;
    this.show(this.#state);
  }

  show(state, chosen = null) {
    const focused = [...this.nodes.children].indexOf(document.activeElement);
    this.#state = state;
    this.#chosen = chosen;
    this.nodes.replaceChildren();
    state.at.forEach((_, i) => this.#drawNode(i));
    this.#position();
    this.nodes.children[Math.min(focused, state.nodes - 1)]?.focus();
  }

  /** Without a `place`, the node goes where there is most room. */
  addNode(place) {
    const { at, nodes } = this.#state;
    if (nodes === MOST_NODES) return;
    const room = (spot) => Math.min(...at.map((other) => apart(spot, other)));
    at.push(place ?? circle(24).reduce((best, spot) => (room(spot) > room(best) ? spot : best)));
    this.#resized();
  }

  #removeNode(i) {
    const state = this.#state;
    if (state.nodes === 1) return;
    const renamed = (nodes) => nodes.map((j) => (j > i ? j - 1 : j));
    state.edges = state.edges.filter((edge) => !edge.includes(i)).map(renamed);
    state.observe = renamed(state.observe.filter((j) => j !== i));
    state.at.splice(i, 1);
    this.#resized();
  }

  #resized() {
    const state = this.#state;
    state.nodes = state.at.length;
    state.samples = 2 * state.nodes;
    if (state.x0 !== "ones") state.x0 = "random";
    this.changed();
  }

  #press(i) {
    const state = this.#state;
    if (this.#tool === "remove") return this.#removeNode(i);
    if (this.#tool === "observe") {
      const others = state.observe.filter((j) => j !== i);
      state.observe = state.observe.includes(i) ? others : [...others, i].sort((a, b) => a - b);
      return this.changed();
    }
    const first = this.#chosen;
    if (first === null || first === i) return this.show(state, first === i ? null : i);
    const same = ([u, v]) => (u === first && v === i) || (!state.directed && u === i && v === first);
    const others = state.edges.filter((edge) => !same(edge));
    state.edges = state.edges.some(same) ? others : [...others, [first, i]];
    this.changed();
  }

  #drawNode(i) {
    const observed = this.#state.observe.includes(i);
    const node = add(this.nodes, "g", {
      class: `node${observed ? " observed" : ""}${i === this.#chosen ? " chosen" : ""}`,
      role: "button",
      tabindex: 0,
      "aria-label": `node ${i}`,
      "aria-pressed": this.#tool === "draw" ? i === this.#chosen : observed,
    });
    add(node, "circle", { class: "halo", r: RADIUS + 2.2 });
    const side = 2 * RADIUS;
    // An observer is square as well as orange, for those who do not see the colour.
    add(node, "rect", { x: -RADIUS, y: -RADIUS, width: side, height: side, rx: observed ? 1 : RADIUS });
    add(node, "text", {}, i);
    node.addEventListener("keydown", (event) => this.#key(event, i));
    this.#follow(node, i);
  }

  #key(event, i) {
    const { at } = this.#state;
    if (event.key === "Enter" || event.key === " ") {
      this.#press(i);
    } else if (event.key === "Delete" || event.key === "Backspace") {
      this.#removeNode(i);
    } else if (event.key === "Escape") {
      this.show(this.#state);
    } else if (event.key in STEPS) {
      at[i] = inside(at[i].map((value, axis) => value + STEPS[event.key][axis]));
      this.changed();
    } else {
      return;
    }
    event.preventDefault();
  }

  /** A drag moves the node, and a click presses it. */
  #follow(node, i) {
    let start, moved;
    node.addEventListener("pointerdown", (event) => {
      [start, moved] = [this.#place(event), false];
      node.setPointerCapture(event.pointerId);
    });
    node.addEventListener("pointermove", (event) => {
      if (!node.hasPointerCapture(event.pointerId)) return;
      moved ||= apart(start, this.#place(event)) > 2;
      if (moved) this.#state.at[i] = this.#place(event);
      this.#position();
    });
    node.addEventListener("click", () => (moved ? this.changed() : this.#press(i)));
    // A finger that drags must not scroll the page, and it sends no click when it lifts.
    node.addEventListener("touchmove", (event) => event.preventDefault(), { passive: false });
    node.addEventListener("touchend", () => moved && this.changed());
  }

  #place({ clientX, clientY }) {
    const point = new DOMPoint(clientX, clientY).matrixTransform(this.svg.getScreenCTM().inverse());
    return inside([point.x, point.y]);
  }

  #position() {
    const { at, edges, directed } = this.#state;
    at.forEach((place, i) => this.nodes.children[i].setAttribute("transform", `translate(${place})`));
    this.edges.replaceChildren();
    for (const [u, v] of edges) {
      const [[x1, y1], [x, y]] = [at[u], at[v]];
      const short = directed ? (RADIUS + 1) / (apart(at[u], at[v]) || 1) : 0;
      const [x2, y2] = [x + short * (x1 - x), y + short * (y1 - y)];
      add(this.edges, "line", { class: directed ? "edge arrow" : "edge", x1, y1, x2, y2 });
    }
  }
}
