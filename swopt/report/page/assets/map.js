// Draws the two maps in SVG, which needs no GPU, and keeps their views together.
"use strict";

const findOnMap = (() => {
  const M = DATA.map;
  const byId = (id) => document.getElementById(id);
  const panels = [byId("map-0"), byId("map-1")];
  const tooltip = byId("tooltip");
  const nClosed = M.node.length;
  const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
  const range = (start, stop) => Array.from({ length: stop - start }, (_, i) => start + i);
  const count = (layers, wanted) => layers.reduce((n, l) => n + (wanted(l) ? l[2].length : 0), 0);

  const feederOf = new Int32Array(nClosed);
  M.feeders.forEach((feeder, index) => feederOf.fill(index, feeder.start, feeder.stop));
  const lineWidth = clamp(13 / nClosed ** 0.25, 0.8, 3);
  const hidden = new Set(count(M.layers[0], (l) => l[0] === "fuse") > M.mostFuses ? ["fuse"] : []);
  let box = boxOf(range(0, M.branch.length));
  let found = null;
  let markerSize;

  // Markers grow as the map does, so that their shapes can be told apart.
  function fittingSize() {
    const { clientWidth, clientHeight } = shown()[0];
    const scale = Math.min(...[clientWidth, clientHeight].map((px, axis) => px / (box[axis][1] - box[axis][0])));
    return clamp(Math.round(scale * M.markerRoom), clientWidth < 500 ? 4 : M.leastMarker, 12);
  }

  function boxOf(branches) {
    return [0, 1].map((axis) => {
      let [low, high] = [Infinity, -Infinity];
      for (const b of branches) {
        low = Math.min(low, M.start[axis][b], M.end[axis][b]);
        high = Math.max(high, M.start[axis][b], M.end[axis][b]);
      }
      const margin = 0.05 * (high - low) + M.extent / 200;
      const names = axis === 0 && M.labels.length && M.feeders.some((f) => f.diagram) ? 2 * margin : 0;
      return [low - margin - names, high + margin];
    });
  }

  // A branch that starts where the last one ended continues its stroke, which halves the points.
  function stroke(branches, line) {
    const [x, y, at] = [[], [], []];
    const add = (px, py, branch) => (x.push(px), y.push(py), at.push(branch));
    for (const b of branches) {
      const [x0, y0, x1, y1] = [M.start[0][b], M.start[1][b], M.end[0][b], M.end[1][b]];
      if (x.at(-1) !== x0 || y.at(-1) !== y0) {
        add(NaN, NaN, b);
        add(x0, y0, b);
      }
      if (b < nClosed && M.feeders[feederOf[b]].diagram && y0 !== y1) add(x0, y1, b);
      add(x1, y1, b);
    }
    const points = { x: Float32Array.from(x), y: Float32Array.from(y) };
    return { ...points, line, mode: "lines", hoverinfo: "none", about: { branches: at } };
  }

  function traces(side) {
    const colouring = M.colourings[byId("map-colour").value];
    const colours = colouring ? colouring.colours : M.feederColours;
    const classes = colours.map(() => []);
    for (let b = 0; b < nClosed; b++) {
      classes[colouring ? colouring.classes[side][b] : feederOf[b] % colours.length].push(b);
    }
    const width = lineWidth * (colouring ? 1.3 : 1);
    const layers = M.layers[side].filter(([shape, state]) => !hidden.has(shape) && !hidden.has(state));
    const ties = layers.flatMap((layer) => layer[2].filter((b) => b >= nClosed));
    const tieLine = { color: ties.length > M.mostTieLines ? "#c5cbd1" : FONT.color, width: 1, dash: "dot" };
    const faint = (shape, branches) => shape === "fuse" && branches.length > M.fewFuses;
    const markers = layers.map(([shape, state, branches, size]) => ({
      x: branches.map((b) => M.device[b][0]),
      y: branches.map((b) => M.device[b][1]),
      about: { branches, shape, state },
      mode: "markers",
      hoverinfo: "none",
      opacity: faint(shape, branches) ? 0.6 : 1,
      marker: {
        symbol: M.shapes[shape].symbol,
        size: markerSize * size,
        color: M.states[state][1],
        line: { color: INK, width: faint(shape, branches) ? 0 : markerSize / 9 },
      },
    }));
    const ring = {
      x: found ? [found[0]] : [],
      y: found ? [found[1]] : [],
      mode: "markers",
      hoverinfo: "skip",
      marker: { symbol: "circle-open", size: 34, color: "#0b6aa2", line: { width: 3 } },
    };
    return [
      { ...stroke(ties, tieLine), hoverinfo: "skip" },
      ...classes.map((branches, i) => stroke(branches, { color: colours[i], width })),
      ...markers,
      ring,
    ];
  }

  function arrow([origin, site]) {
    const [[ax, ay], [x, y]] = [M.device[origin], M.device[site]];
    return { x, y, ax, ay, axref: "x", ayref: "y", text: "", arrowhead: 2, arrowwidth: 1.3, arrowcolor: INK, standoff: markerSize };
  }

  function layout(side) {
    return {
      font: FONT,
      margin: { l: 0, r: 0, t: 0, b: 0 },
      showlegend: false,
      dragmode: "pan",
      hovermode: "closest",
      hoverdistance: 14,
      xaxis: { visible: false, range: [...box[0]] },
      yaxis: { visible: false, range: [...box[1]], scaleanchor: "x" },
      annotations: M.labels.map(([x, y], index) => ({
        x,
        y,
        text: literal(M.feeders[index].name),
        showarrow: false,
        font: { color: INK, size: M.labels.length > 20 ? markerSize : 11 },
        ...(M.feeders[index].diagram
          ? { xanchor: "right", xshift: -markerSize / 1.5 }
          : { bgcolor: "#ffffffd9", bordercolor: M.feederColours[index % M.feederColours.length] }),
      })).concat(side && !hidden.has("move") ? M.moves.map(arrow) : []),
    };
  }

  const shown = () => panels.filter((panel) => !panel.parentNode.hidden);
  const config = { displayModeBar: false, responsive: true, scrollZoom: true, doubleClick: false };

  function draw() {
    markerSize = fittingSize();
    for (const panel of shown()) {
      const side = panels.indexOf(panel);
      Plotly.react(panel, traces(side), layout(side), config);
    }
  }

  function look(next, except) {
    box = next;
    if (fittingSize() !== markerSize) return draw();
    for (const panel of shown()) {
      const view = { "xaxis.range": [...box[0]], "yaxis.range": [...box[1]] };
      if (panel !== except) Plotly.relayout(panel, view);
    }
  }

  function zoom(factor) {
    look(box.map(([a, b]) => [-1, 1].map((sign) => (a + b + sign * factor * (b - a)) / 2)));
  }

  function describe(side, point) {
    const { branches, shape, state } = panels[side].data[point.curveNumber].about;
    const b = branches[point.pointNumber];
    const feeder = b < nClosed ? [`Feeder ${M.feeders[feederOf[b]].name}`] : [];
    if (shape) {
      const details = M.details[state === "fixed" ? 0 : side][b] || [];
      return [`${M.shapes[shape].label} ${M.branch[b]}`, M.states[state][0], ...feeder, ...details];
    }
    return [
      `Branch ${M.branch[b]}, to node ${M.node[b]}`,
      ...feeder,
      `${M.customers[b].toLocaleString("en")} customers, ${M.kw[b].toLocaleString("en")} kW`,
      `DIC ${M.dic[0][b].toFixed(2)} h today, ${M.dic[1][b].toFixed(2)} h under the plan`,
    ];
  }

  function listen(panel, side) {
    panel.on("plotly_hover", ({ points, event }) => {
      tooltip.textContent = describe(side, points[0]).join("\n");
      tooltip.hidden = false;
      tooltip.style.left = "0";
      tooltip.style.left = `${Math.min(event.clientX + 14, innerWidth - tooltip.offsetWidth - 20)}px`;
      tooltip.style.top = `${Math.min(event.clientY + 14, innerHeight - tooltip.offsetHeight - 8)}px`;
    });
    panel.on("plotly_unhover", () => (tooltip.hidden = true));
    // Only a drag or the wheel reports a range end by end, so the other panel does not echo it.
    panel.on("plotly_relayout", (change) => {
      if ("xaxis.range[0]" in change) look([panel.layout.xaxis.range, panel.layout.yaxis.range], panel);
    });
    // The wheel scrolls the page until the reader has clicked the map.
    let engaged = false;
    panel.addEventListener("pointerdown", () => (engaged = true), true);
    panel.addEventListener("wheel", (event) => engaged || event.ctrlKey || event.stopPropagation(), true);
    document.addEventListener("scroll", () => (engaged = false));
  }

  function element(tag, properties, ...children) {
    const made = Object.assign(document.createElement(tag), properties);
    made.append(...children);
    return made;
  }

  function toggle(name, glyph, label) {
    const input = element("input", { type: "checkbox", checked: !hidden.has(name), name });
    input.onchange = () => (input.checked ? hidden.delete(name) : hidden.add(name), draw());
    return element("label", {}, input, glyph, label);
  }

  function drawLegends() {
    const outlines = {
      circle: "M5,0A5,5 0 1,1 -5,0A5,5 0 1,1 5,0Z",
      square: "M-5,-5H5V5H-5Z",
      diamond: "M0,-6.5L6.5,0L0,6.5L-6.5,0Z",
      star: "M0,-7L1.7,-2.3H6.7L2.7,0.9L4.1,5.7L0,2.8L-4.1,5.7L-2.7,0.9L-6.7,-2.3H-1.7Z",
      pentagon: "M0,-6L5.7,-1.9L3.5,4.9H-3.5L-5.7,-1.9Z",
      "triangle-up": "M0,-6L6,4H-6Z",
      "triangle-down": "M0,4L4,-3H-4Z",
    };
    const layers = M.layers.flat();
    for (const [name, { label, symbol }] of Object.entries(M.shapes)) {
      const own = layers.filter((layer) => layer[0] === name);
      if (!own.length) continue;
      const fill = own.every((layer) => layer[1] === "fixed") ? M.states.fixed[1] : "#fff";
      const glyph = `<path d="${outlines[symbol]}" fill="${fill}" stroke="${INK}"/>`;
      const innerHTML = `<svg width="16" height="16" viewBox="-8 -8 16 16" display="block">${glyph}</svg>`;
      byId("map-shapes").append(toggle(name, element("span", { innerHTML }), label));
    }
    for (const [name, [label, colour]] of Object.entries(M.states)) {
      document.styleSheets[0].insertRule(`.dot.${name} { background: ${colour}; }`);
      if (layers.some((layer) => layer[1] === name)) {
        byId("map-states").append(toggle(name, element("span", { className: `dot ${name}` }), label));
      }
    }
  }

  byId("map-colour").onchange = ({ target }) => {
    const { title, labels, colours } = M.colourings[target.value] || { labels: [] };
    const swatch = (i) => element("span", { className: "swatch", style: `background: ${colours[i]}` });
    const keys = labels.map((label, i) => element("span", {}, swatch(i), label));
    byId("map-scale").replaceChildren(...(title ? [element("b", {}, title), ...keys] : []));
    draw();
  };
  byId("map-view").onchange = ({ target }) => {
    panels.forEach((panel, side) => (panel.parentNode.hidden = ![`${side}`, "both"].includes(target.value)));
    for (const panel of shown()) Plotly.relayout(panel, { autosize: true });
    draw();
  };
  byId("map-feeder").append(...M.feeders.map((feeder, index) => new Option(feeder.name, index)));
  byId("map-feeder").onchange = ({ target }) => {
    const { start, stop } = M.feeders[target.value] || { start: 0, stop: M.branch.length };
    look(boxOf(range(start, stop)));
  };
  byId("map-in").onclick = () => zoom(0.5);
  byId("map-out").onclick = () => zoom(2);
  byId("map-reset").onclick = () => {
    byId("map-feeder").value = "";
    [box, found] = [boxOf(range(0, M.branch.length)), null];
    draw();
  };

  drawLegends();
  draw();
  panels.forEach(listen);
  if (byId("map-view").value !== "both") byId("map-view").dispatchEvent(new Event("change"));

  // Rings a branch's device or a node, by its id, and brings it into view.
  return (what, id) => {
    const b = M[what].indexOf(id);
    found = what === "branch" ? M.device[b] : [M.end[0][b], M.end[1][b]];
    const reach = M.extent * clamp(6 / Math.sqrt(nClosed), 0.02, 0.6);
    box = found.map((centre) => [centre - reach, centre + reach]);
    draw();
    byId("map").scrollIntoView();
  };
})();
