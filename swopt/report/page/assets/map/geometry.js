// Where the map's branches lie: their boxes, their strokes, and what is nearest to a point.
//
// A branch is known by its index `b`. The closed ones come first, and then the ties. A node is known
// by the closed branch that feeds it. A point is [x, y], and a box is [[left, right], [bottom, top]].
"use strict";

const M = DATA.map;
const N_CLOSED = M.node.length;
const PLACES = {
  branch: new Map(M.branch.map((id, b) => [id, b])),
  node: new Map(M.node.map((id, b) => [id, b])),
  source: new Map(M.feeders.map(({ source, start }) => [source, start])),
};

const FEEDER_OF = new Int32Array(N_CLOSED);
M.feeders.forEach((feeder, index) => FEEDER_OF.fill(index, feeder.start, feeder.stop));

const isTie = (b) => b >= N_CLOSED;
const startOf = (b) => [M.start[0][b], M.start[1][b]];
const endOf = (b) => [M.end[0][b], M.end[1][b]];
const distance = ([x0, y0], [x1, y1]) => Math.hypot(x1 - x0, y1 - y0);
const between = (from, to, share) => from.map((at, axis) => at + share * (to[axis] - at));
const isInside = (point, box, margin = 0) => point.every((at, axis) => at > box[axis][0] + margin && at < box[axis][1] - margin);

// In a diagram, a closed branch runs first up or down and then across.
function cornersOf(b) {
  const start = startOf(b);
  const end = endOf(b);
  const bends = !isTie(b) && M.feeders[FEEDER_OF[b]].diagram && start[1] !== end[1];
  return bends ? [start, [start[0], end[1]], end] : [start, end];
}

// A device is drawn midway along its branch, but at one end of a diagram's long ties.
function devicePoint(b) {
  if (isTie(b) && M.ties[b - N_CLOSED].diagram) return startOf(b);
  return between(...cornersOf(b).slice(-2), 0.5);
}

function boxAround(points, leastMargin = M.extent / 200) {
  return [0, 1].map((axis) => {
    let low = Infinity;
    let high = -Infinity;
    for (const point of points) {
      low = Math.min(low, point[axis]);
      high = Math.max(high, point[axis]);
    }
    const margin = 0.05 * (high - low) + leastMargin;
    return [low - margin, high + margin];
  });
}

function boxOf(branches) {
  const box = boxAround(branches.flatMap((b) => [startOf(b), endOf(b)]));
  // A diagram's name stands to the left of it.
  if (M.names.length && M.feeders.some((feeder) => feeder.diagram)) box[0][0] -= 0.1 * (box[0][1] - box[0][0]);
  return box;
}

// Returns the pixels in each of the map's units, and all that is in view, when a box fills a panel.
function fit(box, sizesPx) {
  const scale = Math.min(...box.map(([low, high], axis) => sizesPx[axis] / (high - low)));
  const view = box.map(([low, high], axis) => {
    const half = sizesPx[axis] / scale / 2;
    return [(low + high) / 2 - half, (low + high) / 2 + half];
  });
  return { scale, view };
}

function crosses(b, box) {
  const reaches = (axis) =>
    Math.min(M.start[axis][b], M.end[axis][b]) <= box[axis][1] && Math.max(M.start[axis][b], M.end[axis][b]) >= box[axis][0];
  return reaches(0) && reaches(1);
}

// A branch that starts where the last one ended continues its stroke, which halves the points.
function stroke(branches, line) {
  const x = [];
  const y = [];
  for (const b of branches) {
    const [start, ...rest] = cornersOf(b);
    if (x.at(-1) !== start[0] || y.at(-1) !== start[1]) rest.unshift([NaN, NaN], start);
    for (const point of rest) {
      x.push(point[0]);
      y.push(point[1]);
    }
  }
  return { x: Float32Array.from(x), y: Float32Array.from(y), line, mode: "lines" };
}

function distanceToLine(point, b) {
  const corners = cornersOf(b);
  const gaps = corners.slice(1).map((to, i) => {
    const from = corners[i];
    const along = (point[0] - from[0]) * (to[0] - from[0]) + (point[1] - from[1]) * (to[1] - from[1]);
    const share = clamp(along / (distance(from, to) ** 2 || 1), 0, 1);
    return distance(point, between(from, to, share));
  });
  return Math.min(...gaps);
}

// Returns the nearest of some branches by a measure, or null if none is within reach.
function nearest(branches, measure, reach) {
  let found = null;
  for (const b of branches) {
    const gap = measure(b);
    if (gap <= reach) {
      found = b;
      reach = gap;
    }
  }
  return found;
}
