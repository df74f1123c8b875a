// Says what the map's marks and colours mean. A mark's key also hides it.
"use strict";

function drawLegends() {
  function toggle(name, sample, label) {
    const input = element("input", { type: "checkbox", checked: !MAPS.hidden.has(name), name });
    input.onchange = () => {
      if (input.checked) MAPS.hidden.delete(name);
      else MAPS.hidden.add(name);
      MAPS.draw();
    };
    return element("label", {}, input, sample, label);
  }

  function glyph({ symbol }, colour) {
    const shape = `<polygon points="${M.outlines[symbol]}" fill="${colour}" stroke="${INK}" stroke-width="0.18"/>`;
    return element("span", { innerHTML: `<svg width="16" height="16" viewBox="-1.5 -1.5 3 3" display="block">${shape}</svg>` });
  }

  const layers = MAPS.sides.flatMap((side) => side.layers);
  const grey = M.states.fixed[1];
  const shapes = [];
  for (const [name, shape] of Object.entries(M.shapes)) {
    const states = layers.filter((layer) => layer.shape === name && !layer.clutter).map((layer) => layer.state);
    const colour = states.includes("fixed") && !states.includes("stay") ? grey : "#fff";
    if (states.length) shapes.push(toggle(name, glyph(shape, colour), shape.label));
  }
  if (layers.some((layer) => layer.clutter)) {
    shapes.push(toggle("clutter", glyph(M.shapes.fuse, grey), say("Fuses in place")));
  }
  byId("map-shapes").replaceChildren(...shapes);

  const states = Object.entries(M.states)
    .filter(([name]) => layers.some((layer) => layer.state === name))
    .map(([name, [label]]) => toggle(name, element("span", { className: `dot ${name}` }), label));
  if (MAPS.sides.at(-1).numbers.length) {
    const label = element("span", {}, M.numbersLabel, element("span", { className: "screen" }, " ", say("(zoom in to see more)")));
    states.push(toggle("numbers", element("b", { className: "tag" }, "1"), label));
  }
  byId("map-states").replaceChildren(...states);

  const { title, labels, colours } = M.colourings[byId("map-colour").value] ?? { labels: [] };
  const keys = labels.map((label, i) => element("span", {}, swatch(colours[i]), label));
  byId("map-scale").replaceChildren(...(title ? [element("b", {}, title), ...keys] : []));
}

for (const [name, [, colour]] of Object.entries(M.states)) {
  document.styleSheets[0].insertRule(`.dot.${name} { background: ${colour}; }`);
}
byId("map-colour").addEventListener("change", () => {
  drawLegends();
  MAPS.draw();
});
for (const shortcut of document.querySelectorAll("[data-colour]")) {
  shortcut.onclick = () => {
    byId("map-colour").value = shortcut.dataset.colour;
    byId("map-colour").dispatchEvent(new Event("change"));
    byId("map-tools").scrollIntoView();
  };
}
drawLegends();
