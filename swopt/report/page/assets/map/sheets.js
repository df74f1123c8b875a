// Paper cannot zoom, so a printed map numbers every job, and crowded work gets close-ups.
"use strict";

{
  // A close-up of half a sheet can be read with this many numbers.
  const MOST_ON_ONE = 45;
  // That many close-ups number more jobs than the page's work order holds.
  const MOST_CLOSE_UPS = 32;

  const pointsOf = (tags) => tags.map(([b]) => devicePoint(b));

  // A close-up has a letter, which cannot be taken for the number of a job: A to Z, then AA.
  const letters = (i) => String.fromCharCode(65 + (i % 26)).repeat(1 + Math.floor(i / 26));

  // Halves the jobs across their longer side, until each part fits a close-up.
  function split(tags) {
    if (tags.length <= MOST_ON_ONE) return [tags];
    const [width, height] = boxAround(pointsOf(tags)).map(([low, high]) => high - low);
    const axis = width > height ? 0 : 1;
    const sorted = [...tags].sort(([a], [b]) => devicePoint(a)[axis] - devicePoint(b)[axis]);
    const half = Math.ceil(sorted.length / 2);
    return [...split(sorted.slice(0, half)), ...split(sorted.slice(half))];
  }

  // Returns the groups of tags that get a close-up each. The others stay on the main map.
  function crowds(tags, view) {
    const seen = tags.filter(([b]) => isInside(devicePoint(b), view));
    if (seen.length > MOST_ON_ONE) {
      const first = seen.sort(([, a], [, b]) => a - b).slice(0, MOST_ON_ONE * MOST_CLOSE_UPS);
      return split(first);
    }
    const crowd = M.closeUp && MAPS.box === MAPS.whole ? seen.filter(([b]) => isInside(devicePoint(b), M.closeUp)) : [];
    return crowd.length ? [crowd] : [];
  }

  function drawCloseUp(scene, { box, label, tags }) {
    const map = element("div", { className: "map" });
    const caption = element("figcaption", {}, say("Close-up {letter}", { letter: label }));
    byId("close-ups").append(element("figure", {}, caption, map, element("div", { className: "scale-bar" })));
    drawMap(map, { ...scene, box, tags, allTags: true }, true);
  }

  function print() {
    const side = MAPS.shownSides().at(-1);
    const scene = MAPS.scene(side);
    const groups = MAPS.overlay ? [] : crowds(scene.tags, MAPS.drawn[side].view);
    const frames = groups.map((tags, i) => ({ tags, box: boxAround(pointsOf(tags)), label: letters(i) }));
    document.documentElement.classList.toggle("near", frames.length > 0);
    for (const frame of frames) drawCloseUp(scene, frame);
    MAPS.draw();
    const framed = new Set(groups.flat());
    const tags = scene.tags.filter((tag) => !framed.has(tag)).slice(0, MOST_ON_ONE);
    drawMap(MAPS.panels[side], { ...scene, tags, allTags: true, frames });
  }

  listen("paper", (printing) => {
    for (const map of byId("close-ups").querySelectorAll(".map")) Plotly.purge(map);
    byId("close-ups").replaceChildren();
    document.documentElement.classList.remove("near");
    MAPS.draw();
    if (printing) print();
  });
}
