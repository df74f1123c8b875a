// Where the map's branches lie: their boxes, their strokes, and which is nearest to a point.
"use strict";

const M = DATA.map;
const N_CLOSED = M.node.length;
const PLACES = {
  branch: new Map(M.branch.map((id, b) => [id, b])),
  node: new Map(M.node.map((id, b) => [id, b])),
};

const FEEDER_OF = new Int32Array(N_CLOSED);
M.feeders.forEach((feeder, index) => FEEDER_OF.fill(index, feeder.start, feeder.stop));

// In a diagram, a closed branch runs first up or down and then across.
function cornersOf(b) {
  const [start, end] = [[M.start[0][b], M.start[1][b]], [M.end[0][b], M.end[1][b]]];
  const bends = b < N_CLOSED && M.feeders[FEEDER_OF[b]].diagram && start[1] !== end[1];
  return bends ? [start, [start[0], end[1]], end] : [start, end];
}

function boxOf(branches) {
  return [0, 1].map((axis) => {
    let [low, high] = [Infinity, -Infinity];
    for (const b of branches) {
      low = Math.min(low, M.start[axis][b], M.end[axis][b]);
      high = Math.max(high, M.start[axis][b], M.end[axis][b]);
    }
    const margin = 0.05 * (high - low) + M.extent / 200;
    const names = axis === 0 && M.names.length && M.feeders.some((f) => f.diagram) ? 2 * margin : 0;
    return [low - margin - names, high + margin];
  });
}

// A branch that starts where the last one ended continues its stroke, which halves the points.
function stroke(branches, line) {
  const [x, y] = [[], []];
  for (const b of branches) {
    const [start, ...rest] = cornersOf(b);
    if (x.at(-1) !== start[0] || y.at(-1) !== start[1]) rest.unshift([NaN, NaN], start);
    for (const point of rest) x.push(point[0]), y.push(point[1]);
  }
  return { x: Float32Array.from(x), y: Float32Array.from(y), line, mode: "lines" };
}

function distanceToLine([x, y], b) {
  const corners = cornersOf(b);
  const gaps = corners.slice(1).map(([x1, y1], i) => {
    const [x0, y0] = corners[i];
    const [dx, dy] = [x1 - x0, y1 - y0];
    const along = clamp(((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy || 1), 0, 1);
    return Math.hypot(x - x0 - along * dx, y - y0 - along * dy);
  });
  return Math.min(...gaps);
}

// Returns the closed branch nearest to a point, if one is within reach.
function nearestLine(point, reach) {
  const isFar = (b, axis) =>
    Math.min(M.start[axis][b], M.end[axis][b]) > point[axis] + reach ||
    Math.max(M.start[axis][b], M.end[axis][b]) < point[axis] - reach;
  let nearest = null;
  for (let b = 0; b < N_CLOSED; b++) {
    if (isFar(b, 0) || isFar(b, 1)) continue;
    const gap = distanceToLine(point, b);
    if (gap <= reach) [nearest, reach] = [b, gap];
  }
  return nearest;
}

// Returns the topmost device whose marker covers a point, with its layer.
function deviceAt([x, y], layers, markerSize) {
  for (const layer of [...layers].reverse()) {
    const covers = (b) => Math.hypot(M.device[b][0] - x, M.device[b][1] - y) <= 0.7 * markerSize * layer.size;
    const b = layer.branches.find(covers);
    if (b !== undefined) return { b, layer };
  }
  return null;
}

// Finds room for each [branch, text] in view, clear of the others, and adds how far right and down
// it stands. `box` is the view, and `width` a tag's in the map's units.
function placeTags(wanted, box, width) {
  const inView = (point, margin) => point.every((at, axis) => at > box[axis][0] + margin && at < box[axis][1] - margin);
  const seen = wanted.filter(([b]) => inView(M.device[b], 0));
  const taken = [...seen.map(([b]) => [...M.device[b], 0.75]), ...M.names.map((point) => [...point, 1.2])];
  const isFree = ([x, y]) => inView([x, y], width / 2) && taken.every(([a, b, gap]) => Math.hypot(x - a, y - b) >= gap * width);
  return seen.slice(0, M.mostNumbers).flatMap(([b, text]) => {
    const spot = ([right, down]) => [M.device[b][0] + right * width, M.device[b][1] - down * width];
    const offset = M.numberSpots.find((each) => isFree(spot(each)));
    if (offset) taken.push([...spot(offset), 1]);
    return offset ? [[b, text, ...offset]] : [];
  });
}
