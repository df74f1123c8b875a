// Paper cannot zoom, so a printed map numbers every job, and crowded work gets close-ups.
"use strict";

{
  // A close-up's size in pixels, which report.css gives it.
  const CLOSE_UP_PX = [700, 460];
  // One map can be read with this many numbers, if they are spread out. Fewer than the least are
  // not worth a close-up of their own.
  const MOST_ON_ONE = 45;
  const LEAST_ON_ONE = 12;
  // The page's work order stops there too.
  const MOST_JOBS = 1000;

  const boxOfTags = (tags) => boxAround(tags.map(([b]) => devicePoint(b)), M.extent / 1000);
  // A close-up has a letter, which cannot be taken for the number of a job: A to Z, then AA.
  const letters = (i) => String.fromCharCode(65 + (i % 26)).repeat(1 + Math.floor(i / 26));

  function isReadable(tags, { view, scale }) {
    return tags.length <= MOST_ON_ONE && placeTags(tags, view, TAG_PX / scale).length === tags.length;
  }

  // Halves the jobs across their longer side, until each part can be read in a close-up.
  function split(tags, least) {
    const box = boxOfTags(tags);
    if (tags.length <= least || isReadable(tags, fit(box, CLOSE_UP_PX))) return [tags];
    const [width, height] = box.map(([low, high]) => high - low);
    const axis = width > height ? 0 : 1;
    const sorted = [...tags].sort(([a], [b]) => devicePoint(a)[axis] - devicePoint(b)[axis]);
    const half = Math.ceil(sorted.length / 2);
    return [...split(sorted.slice(0, half), least), ...split(sorted.slice(half), least)];
  }

  // Returns the groups of tags that get a close-up each. Jobs that stand apart need none.
  function crowds(tags, drawn) {
    const isNear = ([a], [b]) => distance(devicePoint(a), devicePoint(b)) * drawn.scale < 1.5 * TAG_PX;
    const hasCompany = (tag) => tags.filter((other) => isNear(tag, other)).length > 3;
    const crowd = tags.filter(hasCompany);
    const apart = tags.filter((tag) => !crowd.includes(tag));
    if (crowd.length < LEAST_ON_ONE && isReadable(tags, drawn)) return [];
    const moved = crowd.length && isReadable(apart, drawn) ? crowd : tags;
    // A great many jobs get fuller close-ups, so that these do not run to a hundred sheets.
    return split(moved, clamp(moved.length / 16, LEAST_ON_ONE, MOST_ON_ONE));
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
    const drawn = MAPS.drawn[side];
    const inView = scene.tags.filter(([b]) => isInside(devicePoint(b), drawn.view));
    const tags = inView.sort(([, a], [, b]) => a - b).slice(0, MOST_JOBS);
    const groups = MAPS.overlay ? [] : crowds(tags, drawn);
    const frames = groups.map((tags, i) => ({ tags, box: boxOfTags(tags), label: letters(i) }));
    for (const frame of frames) drawCloseUp(scene, frame);
    const framed = new Set(groups.flat());
    drawMap(MAPS.panels[side], { ...scene, tags: tags.filter((tag) => !framed.has(tag)), allTags: true, frames });
  }

  listen("paper", (printing) => {
    for (const map of byId("close-ups").querySelectorAll(".map")) Plotly.purge(map);
    byId("close-ups").replaceChildren();
    MAPS.draw();
    if (printing) print();
  });
}
