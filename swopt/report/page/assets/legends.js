// Says what the map's marks mean: in legends that also hide them, and under the pointer.
"use strict";

{
  function toggle(name, glyph, label) {
    const input = element("input", { type: "checkbox", checked: !MAPS.hidden.has(name), name });
    input.onchange = () => (input.checked ? MAPS.hidden.delete(name) : MAPS.hidden.add(name), MAPS.draw());
    return element("label", {}, input, glyph, label);
  }

  function glyph({ symbol }, colour) {
    const shape = `<polygon points="${M.outlines[symbol]}" fill="${colour}" stroke="${INK}" stroke-width="0.18"/>`;
    return element("span", { innerHTML: `<svg width="16" height="16" viewBox="-1.5 -1.5 3 3" display="block">${shape}</svg>` });
  }

  const layers = M.layers.flat();
  const grey = M.states.fixed[1];
  for (const [name, shape] of Object.entries(M.shapes)) {
    const states = layers.filter((layer) => layer.shape === name && !layer.clutter).map((layer) => layer.state);
    const colour = states.includes("fixed") && !states.includes("stay") ? grey : "#fff";
    if (states.length) byId("map-shapes").append(toggle(name, glyph(shape, colour), shape.label));
  }
  if (layers.some((layer) => layer.clutter)) {
    byId("map-shapes").append(toggle("clutter", glyph(M.shapes.fuse, grey), say("Fuses in place")));
  }
  for (const [name, [label, colour]] of Object.entries(M.states)) {
    document.styleSheets[0].insertRule(`.dot.${name} { background: ${colour}; }`);
    if (layers.some((layer) => layer.state === name)) {
      byId("map-states").append(toggle(name, element("span", { className: `dot ${name}` }), label));
    }
  }
  if (M.numbers.length) {
    byId("map-states").append(toggle("numbers", element("b", { className: "tag" }, "1"), M.numbersLabel));
  }

  byId("map-colour").addEventListener("change", ({ target }) => {
    const { title, labels, colours } = M.colourings[target.value] || { labels: [] };
    const keys = labels.map((label, i) => element("span", {}, swatch(colours[i]), label));
    byId("map-scale").replaceChildren(...(title ? [element("b", {}, title), ...keys] : []));
    MAPS.draw();
  });

  function describe(side, { device, line }) {
    const b = device ? device.b : line;
    const feeder = b < N_CLOSED ? [say("Feeder {name}", { name: M.feeders[FEEDER_OF[b]].name })] : [];
    if (device) {
      const { shape, state } = device.layer;
      const details = M.details[state === "fixed" ? 0 : side][b] || [];
      return [`${M.shapes[shape].label} ${M.branch[b]}`, M.states[state][0], ...feeder, ...details];
    }
    return [
      say("Branch {branch}, to node {node}", { branch: M.branch[b], node: M.node[b] }),
      ...feeder,
      say("Customers: {customers}; load: {kw} kW", { customers: number(M.customers[b]), kw: number(M.kw[b], 1) }),
      say("DIC {today} h today, {plan} h under the plan", { today: number(M.dic[0][b], 2), plan: number(M.dic[1][b], 2) }),
      ...(M.voltage[b] ? [say("Voltage {pu} pu at peak load", { pu: number(M.voltage[b], 3) })] : []),
      say("Click to see a fault here."),
    ];
  }

  const tooltip = byId("tooltip");
  MAPS.panels.forEach((panel, side) => {
    panel.addEventListener("pointermove", (event) => {
      const found = MAPS.under(side, event);
      tooltip.hidden = event.buttons > 0 || (!found.device && found.line === null);
      if (tooltip.hidden) return;
      tooltip.textContent = describe(side, found).join("\n");
      tooltip.style.left = "0";
      tooltip.style.left = `${Math.min(event.clientX + 14, innerWidth - tooltip.offsetWidth - 20)}px`;
      tooltip.style.top = `${Math.min(event.clientY + 14, innerHeight - tooltip.offsetHeight - 8)}px`;
    });
    panel.addEventListener("pointerleave", () => (tooltip.hidden = true));
  });
}
