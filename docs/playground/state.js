// The state of the playground, and its form in a link.

export const MOST_NODES = 16;
// The drawing is 100 units wide, and a node's centre keeps this far from its rim.
export const HEIGHT = 76;
const RIM = 6;

export const EXAMPLES = {
  "The middle of a path":
    "nodes=5&edges=0-1,1-2,2-3,3-4&observe=2&x0=8,0,4,0,0&at=10,38,30,38,50,38,70,38,90,38",
  "A ring of twelve":
    "nodes=12&edges=0-1,1-2,2-3,3-4,4-5,5-6,6-7,7-8,8-9,9-10,10-11,11-0&observe=0,2,4" +
    "&time=continuous&digits=7",
  "A star": "nodes=5&edges=0-1,0-2,0-3,0-4&matrix=laplacian&at=50,38,20,12,80,12,80,64,20,64",
  "Two triangles and a bridge":
    "nodes=6&edges=0-1,0-2,1-2,2-3,3-4,3-5,4-5&time=continuous&tau=1/2" +
    "&at=12,18,12,58,37,38,63,38,88,18,88,58",
  "A rank that stalls": "nodes=4&edges=0-1,1-2,2-3&x0=1,1,1,2&at=14,38,38,38,62,38,86,38",
  "A directed ring": "nodes=5&edges=0-1,1-2,2-3,3-4,4-0&directed=1",
  "The Petersen graph":
    "nodes=10&edges=0-1,1-2,2-3,3-4,4-0,0-5,1-6,2-7,3-8,4-9,5-7,7-9,9-6,6-8,8-5" +
    "&at=50,7,83,31,70,69,30,69,17,31,50,23,67,36,61,56,39,56,33,36",
  "Two nodes, to draw on": "nodes=2&edges=0-1&time=continuous&at=35,38,65,38",
};

export const defaultMatrix = (time) => (time === "continuous" ? "laplacian" : "walk");

export function inside([x, y]) {
  const clamp = (value, most) => Math.round(Math.min(Math.max(value, RIM), most - RIM));
  return [clamp(x, 100), clamp(y, HEIGHT)];
}

function whole(text, name, least, most) {
  if (!/^\d+$/.test(text) || +text < least || +text > most) {
    throw new RangeError(`${name} must be a whole number from ${least} to ${most}, not “${text}”`);
  }
  return +text;
}

function choice(text, name, options) {
  if (!options.includes(text)) {
    throw new RangeError(`${name} must be one of ${options.join(", ")}, not “${text}”`);
  }
  return text;
}

const items = (text) => text.split(/[\s,]+/).filter(Boolean);

/** Edges from text such as "0-1, 1-2". */
export function readEdges(text, nodes) {
  return items(text.replace(/\s*-\s*/g, "-")).map((item) => {
    const ends = item.split("-");
    if (ends.length !== 2) throw new RangeError(`an edge looks like 0-1, not “${item}”`);
    const [u, v] = ends.map((end) => whole(end, "a node", 0, nodes - 1));
    if (u === v) throw new RangeError(`an edge joins two different nodes, unlike “${item}”`);
    return [u, v];
  });
}

export const writeEdges = (edges, gap = ",") => edges.map((edge) => edge.join("-")).join(gap);

export function circle(nodes) {
  return Array.from({ length: nodes }, (_, i) => {
    const angle = (2 * Math.PI * i) / nodes;
    return inside([50 + 40 * Math.sin(angle), HEIGHT / 2 - 31 * Math.cos(angle)]);
  });
}

/** Throws a RangeError that says what is wrong with the link. */
export function fromLink(link) {
  const fields = new URLSearchParams(link);
  const field = (name, otherwise) => fields.get(name) ?? String(otherwise);
  const nodes = whole(field("nodes", ""), "nodes", 1, MOST_NODES);
  const time = choice(field("time", "discrete"), "time", ["discrete", "continuous"]);
  const observers = items(field("observe", 0)).map((i) => whole(i, "an observer", 0, nodes - 1));
  const places = items(field("at", "")).map((text) => whole(text, "a position", 0, 100));
  const placed = places.length === 2 * nodes;
  return {
    nodes,
    edges: readEdges(field("edges", ""), nodes),
    directed: choice(field("directed", 0), "directed", ["0", "1"]) === "1",
    observe: [...new Set(observers)],
    time,
    tau: field("tau", 1),
    matrix: choice(field("matrix", defaultMatrix(time)), "matrix", ["walk", "laplacian", "adjacency"]),
    x0: field("x0", "random"),
    samples: whole(field("samples", 2 * nodes), "samples", 1, 4 * nodes),
    digits: whole(field("digits", 17), "digits", 2, 17),
    at: circle(nodes).map((place, i) => (placed ? inside(places.slice(2 * i, 2 * i + 2)) : place)),
  };
}

export function toLink(state) {
  const fields = { ...state, edges: writeEdges(state.edges), directed: +state.directed };
  return String(new URLSearchParams(fields)).replaceAll("%2C", ",").replaceAll("%2F", "/");
}
