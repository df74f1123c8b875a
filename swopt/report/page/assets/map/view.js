// Holds what the maps show, and keeps their views together.
"use strict";

const MAPS = {
  panels: M.layers.map((_, side) => byId(`map-${side}`)),
  whole: boxOf(range(0, M.branch.length)),
  box: null,
  // The shapes and states that are not drawn, and "clutter" and "numbers".
  hidden: new Set(["clutter"]),
  // The layers, details, numbers and moves of each side. Another plan's may replace the last.
  sides: M.layers.map((layers, side) => {
    const isLast = side === M.layers.length - 1;
    return { layers, details: M.details[side], numbers: isLast ? M.numbers : [], moves: isLast ? M.moves : [] };
  }),
  // The point that is ringed, and maybe its branch.
  chosen: null,
  // A function of a side and its scene that returns another scene, as for a fault.
  overlay: null,
  // By side, what `drawMap` last returned.
  drawn: [],

  shownSides() {
    return range(0, this.panels.length).filter((side) => !this.panels[side].parentNode.hidden);
  },

  layersOf(side) {
    const isHidden = (layer) => [layer.shape, layer.state, layer.clutter && "clutter"].some((name) => this.hidden.has(name));
    return this.sides[side].layers.filter((layer) => !isHidden(layer));
  },

  scene(side) {
    const colouring = M.colourings[byId("map-colour").value];
    const scene = {
      box: this.box,
      layers: this.layersOf(side),
      colouring: colouring && { ...colouring, classes: colouring.classes[side] },
      tags: this.hidden.has("numbers") ? [] : this.sides[side].numbers,
      moves: this.hidden.has("move") ? [] : this.sides[side].moves,
      chosen: this.chosen,
    };
    return this.overlay ? this.overlay(side, scene) : scene;
  },

  draw() {
    for (const side of this.shownSides()) {
      const isFirst = !this.drawn[side];
      this.drawn[side] = drawMap(this.panels[side], this.scene(side));
      if (isFirst) this.followMouse(this.panels[side]);
    }
  },

  look(box) {
    this.box = box;
    this.draw();
  },

  zoom(factor) {
    this.look(this.box.map(([low, high]) => {
      const half = (factor * (high - low)) / 2;
      return [(low + high) / 2 - half, (low + high) / 2 + half];
    }));
  },

  // Shows one side, given as its number, or "both".
  show(which) {
    if (byId("map-view")) byId("map-view").value = which;
    this.panels.forEach((panel, side) => (panel.parentNode.hidden = which !== "both" && side !== Number(which)));
    this.draw();
    announce("sides");
  },

  // Returns the point of a side's map that lies under a pointer.
  pointAt(side, { clientX, clientY }) {
    const { left, bottom } = this.panels[side].getBoundingClientRect();
    const { view, scale } = this.drawn[side];
    return [view[0][0] + (clientX - left) / scale, view[1][0] + (bottom - clientY) / scale];
  },

  followMouse(panel) {
    // Only a drag or the wheel reports a range end by end.
    panel.on("plotly_relayout", (change) => {
      if ("xaxis.range[0]" in change) this.look([panel.layout.xaxis.range, panel.layout.yaxis.range]);
    });
    // The wheel scrolls the page until the reader has clicked the map.
    let engaged = false;
    panel.addEventListener("pointerdown", () => (engaged = true), true);
    panel.addEventListener("wheel", (event) => engaged || event.ctrlKey || event.stopPropagation(), true);
    document.addEventListener("scroll", () => (engaged = false));
  },
};

byId("map-view")?.addEventListener("change", ({ target }) => MAPS.show(target.value));
byId("map-feeder").append(...M.feeders.map((feeder, index) => new Option(feeder.name, index)));
byId("map-feeder").onchange = ({ target }) => {
  const feeder = M.feeders[target.value];
  MAPS.look(feeder ? boxOf(range(feeder.start, feeder.stop)) : MAPS.whole);
};
byId("map-work")?.addEventListener("click", () => MAPS.look(M.closeUp));
byId("map-in").onclick = () => MAPS.zoom(0.5);
byId("map-out").onclick = () => MAPS.zoom(2);
byId("map-reset").onclick = () => {
  byId("map-feeder").value = "";
  MAPS.box = MAPS.whole;
  announce("reset");
  MAPS.draw();
};
addEventListener("resize", () => {
  const panels = MAPS.shownSides().map((side) => MAPS.panels[side]);
  if (panels.some((panel) => panel.layout.width !== panel.clientWidth)) MAPS.draw();
});
MAPS.box = MAPS.whole;
MAPS.show(byId("map-view")?.value ?? 0);
