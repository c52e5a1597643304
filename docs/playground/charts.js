// The three charts. They only place the numbers that the package has worked out.

import { add } from "./svg.js";

const [WIDTH, HEIGHT] = [340, 220];
const [LEFT, RIGHT, TOP, BOTTOM] = [58, WIDTH - 12, 10, HEIGHT - 38];

function label(value) {
  const rounded = +value.toPrecision(10);
  const extreme = Math.abs(rounded) >= 1e5 || (rounded && Math.abs(rounded) < 1e-3);
  return (extreme ? rounded.toExponential() : String(rounded)).replaceAll("-", "−");
}

/** A range that holds the values with a margin, and round ticks in it as [value, label]. */
function axis(values, { whole = false } = {}) {
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const span = most - least > 1e-4 * Math.abs(most) ? most - least : Math.abs(most) || 1;
  const [low, high] = [least - 0.1 * span, most + 0.1 * span];
  const power = 10 ** Math.floor(Math.log10((high - low) / 6));
  const round = [1, 2, 5, 10].map((m) => m * power).find((size) => (high - low) / size <= 6);
  const step = whole ? Math.max(round, 1) : round;
  const ticks = [];
  for (let i = Math.ceil(low / step); i * step <= high; i++) ticks.push([i * step, label(i * step)]);
  return { low, high, ticks };
}

/** Draws the frame, and gives the map from a point of the data to a point of the picture. */
function frame(svg, across, up, names) {
  const scale = ({ low, high }, from, to) => (v) => from + ((v - low) / (high - low)) * (to - from);
  const [x, y] = [scale(across, LEFT, RIGHT), scale(up, BOTTOM, TOP)];
  svg.replaceChildren();
  svg.setAttribute("viewBox", `0 0 ${WIDTH} ${HEIGHT}`);
  for (const [value, text] of across.ticks) {
    add(svg, "path", { class: "grid", d: `M${x(value)} ${TOP}V${BOTTOM}` });
    add(svg, "text", { x: x(value), y: BOTTOM + 15, "text-anchor": "middle" }, text);
  }
  for (const [value, text] of up.ticks) {
    add(svg, "path", { class: "grid", d: `M${LEFT} ${y(value)}H${RIGHT}` });
    add(svg, "text", { x: LEFT - 5, y: y(value) + 4, "text-anchor": "end" }, text);
  }
  add(svg, "path", { class: "frame", d: `M${LEFT} ${TOP}V${BOTTOM}H${RIGHT}` });
  add(svg, "text", { x: (LEFT + RIGHT) / 2, y: HEIGHT - 5, "text-anchor": "middle" }, names[0]);
  add(svg, "text", { transform: `translate(11 ${BOTTOM / 2}) rotate(-90)` }, names[1]);
  return ([u, v]) => [x(u), y(v)];
}

const ring = (r) => `M${-r} 0a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`;
const SHAPES = {
  sample: ring(3),
  rank: ring(4),
  bound: "M0-5L5 4H-5Z",
  stall: ring(9),
  true: ring(7),
  hidden: "M-7-7L7 7M-7 7L7-7",
  exact: ring(3.5),
  float64: "M-7 0H7M0-7V7",
};

function mark(svg, kind, place, title) {
  const shape = add(svg, "path", { class: kind, d: SHAPES[kind], transform: `translate(${place})` });
  add(shape, "title", {}, title);
}

// Each of the following returns a sentence to go under its chart.

export function drawSignal(svg, { signal }) {
  const points = signal.map((y, k) => [k, y]).filter(([, y]) => y !== null);
  const across = axis([0, signal.length - 1], { whole: true });
  const up = axis(points.length ? points.map(([, y]) => y) : [0]);
  const place = frame(svg, across, up, ["sample k", ""]);
  add(svg, "polyline", { class: "joining", points: points.map(place).join(" ") });
  for (const [k, y] of points) mark(svg, "sample", place([k, y]), `y[${k}] ≈ ${y}`);
  const missing = signal.length - points.length;
  const text = "The sum of the observed nodes. The estimators see nothing else of the network.";
  return missing ? `${text} Too large to draw: ${missing} of the samples.` : text;
}

export function drawRanks(svg, { ranks }) {
  const range = axis([0, ranks.length], { whole: true });
  const place = frame(svg, range, range, ["size of the leading block", "rank"]);
  const points = ranks.map(({ size, value }) => place([size, value]));
  const texts = ranks.map(({ value, exact }) => (exact ? value : `at least ${value}`));
  add(svg, "polyline", { class: "joining", points: points.join(" ") });
  ranks.forEach(({ size, exact, stall }, i) => {
    if (stall) mark(svg, "stall", points[i], "a stall");
    mark(svg, exact ? "rank" : "bound", points[i], `size ${size}: rank ${texts[i]}`);
  });
  const stalled = ranks.some(({ stall }) => stall);
  const note = stalled ? " At a ring the rank stalls, and later it grows again." : "";
  return `The ranks are ${texts.join(", ")}.${note}`;
}

/** Real eigenvalues get a line for each estimator, and complex ones share the plane. */
export function drawEigenvalues(svg, results) {
  const real = results.true.every(([, im]) => im === 0);
  const lines = { true: 2, hidden: 2, float64: 0, exact: 1 };
  const named = { low: -0.5, high: 2.5, ticks: [[0, "float64"], [1, "exact"], [2, "true"]] };
  const across = axis(results.true.map(([re]) => re));
  const up = real ? named : axis(results.true.map(([, im]) => im));
  const place = frame(svg, across, up, real ? ["λ", ""] : ["Re λ", "Im λ"]);
  let outside = 0;
  for (const [kind, line] of Object.entries(lines)) {
    for (const [re, im] of results[kind]) {
      const [x, y] = place([re, real ? line : im]);
      const value = im ? `${re} ${im < 0 ? "-" : "+"} ${Math.abs(im)}i` : re;
      if (x < LEFT || x > RIGHT || y < TOP || y > BOTTOM) outside++;
      else mark(svg, kind, [x, y], `${kind} ≈ ${value}`);
    }
  }
  return outside ? `Off the chart: ${outside} of the values.` : "";
}
