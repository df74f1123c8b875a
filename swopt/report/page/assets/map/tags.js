// Finds room on a map for the numbers of jobs and of switching steps.
"use strict";

const TAG_PX = 21;
// A tag farther from its device than this many of its own widths is hard to follow.
const NEAR_SPOTS = M.numberSpots.filter((offset) => Math.hypot(...offset) < 3);
// Tags that cover more of a map than this hide its lines.
const MOST_COVER = 1 / 12;

// Takes a list of [branch, text], and returns those in view as [branch, text, right, down], where
// the last two say how many widths of a tag it stands from its device. `width` is a tag's in the
// map's units. Tags that find no room near their devices are left out, unless `all` are wanted.
// They also keep clear of the point that is `ringed`, if any.
function placeTags(wanted, view, width, all, ringed) {
  const seen = wanted.filter(([b]) => isInside(devicePoint(b), view));
  const taken = [
    ...seen.map(([b]) => ({ point: devicePoint(b), clearance: 0.75 * width })),
    ...M.names.map((point) => ({ point, clearance: 1.5 * width })),
    ...(ringed ? [{ point: ringed, clearance: 1.5 * width }] : []),
  ];
  const area = (view[0][1] - view[0][0]) * (view[1][1] - view[1][0]);
  const most = all ? Infinity : Math.min(M.mostNumbers, (MOST_COVER * area) / width ** 2);
  const placed = [];
  for (const [b, text] of seen.slice(0, most)) {
    const [x, y] = devicePoint(b);
    const spotAt = ([right, down]) => [x + right * width, y - down * width];
    const isFree = (offset) => taken.every(({ point, clearance }) => distance(spotAt(offset), point) >= clearance);
    const inView = (all ? M.numberSpots : NEAR_SPOTS).filter((offset) => isInside(spotAt(offset), view, width / 2));
    const offset = inView.find(isFree) ?? (all && inView[0]);
    if (offset) {
      taken.push({ point: spotAt(offset), clearance: 1.1 * width });
      placed.push([b, text, ...offset]);
    }
  }
  return placed;
}
