// Finds room on a map for the numbers of jobs and of switching steps.
"use strict";

const TAG_PX = 21;

// Takes a list of [branch, text], and returns those in view as [branch, text, right, down], where
// the last two say how many widths of a tag it stands from its device. `width` is a tag's in the
// map's units. With `all`, a tag that finds no free spot takes one all the same. Tags also keep
// clear of the point that is `ringed`, if any.
function placeTags(wanted, view, width, all, ringed) {
  const seen = wanted.filter(([b]) => isInside(devicePoint(b), view));
  const taken = [
    ...seen.map(([b]) => ({ point: devicePoint(b), clearance: 0.75 * width })),
    ...M.names.map((point) => ({ point, clearance: 1.2 * width })),
    ...(ringed ? [{ point: ringed, clearance: 1.5 * width }] : []),
  ];
  const placed = [];
  for (const [b, text] of all ? seen : seen.slice(0, M.mostNumbers)) {
    const [x, y] = devicePoint(b);
    const spotAt = ([right, down]) => [x + right * width, y - down * width];
    const isFree = (offset) => taken.every(({ point, clearance }) => distance(spotAt(offset), point) >= clearance);
    const inView = M.numberSpots.filter((offset) => isInside(spotAt(offset), view, width / 2));
    const offset = inView.find(isFree) ?? (all && inView[0]);
    if (offset) {
      taken.push({ point: spotAt(offset), clearance: 1.1 * width });
      placed.push([b, text, ...offset]);
    }
  }
  return placed;
}
