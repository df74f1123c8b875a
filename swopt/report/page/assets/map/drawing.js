// Draws one map in SVG, which needs no GPU.
"use strict";

const LINE_WIDTH = clamp(13 / N_CLOSED ** 0.25, 0.8, 3);
const RING_PX = 34;
// Nodes are drawn, and can be pointed at, once no more than this many are in view.
const MOST_NODES = 250;

// A scene has these fields, of which the last five may be left out:
//   box        what must be in view
//   layers     the devices
//   colouring  its colours, the class of each closed branch, and maybe widths; null for by feeder
//   tags       a list of [branch, text]
//   tagColour, allTags
//   moves      a list of [from branch, to branch]
//   chosen     the point to ring, and maybe the branch to pick out
//   frames     a list of {box, label}, for the close-ups on paper
//   extras     further traces
// Returns the pixels in each of the map's units, the box in view, the size of a marker, and the
// nodes that are drawn.
function drawMap(panel, scene, isStatic = false) {
  const sizes = [panel.clientWidth, panel.clientHeight];
  const { scale, view } = fit(scene.box, sizes);
  // Markers grow as the map does, so that their shapes can be told apart.
  const markerPx = clamp(Math.round(scale * M.markerRoom), sizes[0] < 500 ? 4 : M.leastMarker, 12);
  // A map that can be dragged must have lines beyond its edges.
  const closed = range(0, N_CLOSED).filter((b) => !isStatic || crosses(b, view));
  const nodesInView = closed.filter((b) => isInside(endOf(b), view));
  const nodes = nodesInView.length <= MOST_NODES ? nodesInView : [];

  const traces = [
    tieLines(scene.layers),
    ...closedLines(closed, scene.colouring),
    markers(nodes.map(endOf), { size: 4, color: FONT.color }, "nodes"),
    ...(scene.chosen?.branch === undefined ? [] : [stroke([scene.chosen.branch], { color: ACCENT, width: 4 })]),
    ...scene.layers.map((layer) => deviceMarkers(layer, markerPx)),
    ...(scene.extras ?? []),
    markers(scene.chosen ? [scene.chosen.point] : [], { symbol: "circle-open", size: RING_PX, color: ACCENT, line: { width: 3 } }, "ring"),
  ];
  const tags = placeTags(scene.tags, view, TAG_PX / scale, scene.allTags, scene.chosen?.point);
  const frames = scene.frames ?? [];
  const layout = {
    font: FONT,
    width: sizes[0],
    height: sizes[1],
    margin: { l: 0, r: 0, t: 0, b: 0 },
    showlegend: false,
    dragmode: "pan",
    hovermode: false,
    xaxis: { visible: false, range: [...view[0]] },
    yaxis: { visible: false, range: [...view[1]], scaleanchor: "x" },
    annotations: [
      ...M.names.map((point, feeder) => feederName(point, feeder, markerPx)),
      ...(scene.moves ?? []).map((move) => moveArrow(move, markerPx)),
      ...tags.map((tag) => numberTag(tag, scene.tagColour ?? INK, markerPx)),
      ...frames.map(frameLabel),
    ],
    shapes: frames.map(({ box: [[x0, x1], [y0, y1]] }) => ({ x0, x1, y0, y1, line: { width: 1 } })),
  };
  const config = isStatic ? { staticPlot: true } : { ...PLOTLY_CONFIG, scrollZoom: true, doubleClick: false };
  Plotly.react(panel, traces, layout, config);
  drawScaleBar(panel.parentNode.querySelector(".scale-bar"), scale);
  return { scale, view, markerPx, nodes };
}

function markers(points, marker, name) {
  return { x: points.map(([x]) => x), y: points.map(([, y]) => y), mode: "markers", marker, name };
}

function deviceMarkers({ shape, state, branches, size, faint }, markerPx) {
  const marker = {
    symbol: M.shapes[shape].symbol,
    size: markerPx * size,
    color: M.states[state][1],
    line: { color: INK, width: faint ? 0 : markerPx / 9 },
  };
  return { ...markers(branches.map(devicePoint), marker, state), opacity: faint ? 0.6 : 1 };
}

function tieLines(layers) {
  const ties = layers.flatMap((layer) => layer.branches.filter(isTie));
  return stroke(ties, { color: ties.length > M.mostTieLines ? "#c5cbd1" : FONT.color, width: 1, dash: "dot" });
}

function closedLines(branches, colouring) {
  const colours = colouring ? colouring.colours : M.feederColours;
  const classes = colours.map(() => []);
  for (const b of branches) classes[colouring ? colouring.classes[b] : FEEDER_OF[b] % colours.length].push(b);
  const width = (i) => LINE_WIDTH * (colouring ? (colouring.widths?.[i] ?? 1.3) : 1);
  return classes.map((members, i) => stroke(members, { color: colours[i], width: width(i) }));
}

function moveArrow([origin, site], markerPx) {
  const [ax, ay] = devicePoint(origin);
  const [x, y] = devicePoint(site);
  return { x, y, ax, ay, axref: "x", ayref: "y", text: "", arrowhead: 2, arrowwidth: 1.3, arrowcolor: INK, standoff: markerPx };
}

function numberTag([b, text, right, down], bgcolor, markerPx) {
  const [x, y] = devicePoint(b);
  const leader = { ax: TAG_PX * right, ay: TAG_PX * down, arrowhead: 0, arrowwidth: 0.8, arrowcolor: bgcolor, standoff: markerPx / 2 };
  return { x, y, text: `<b>${text}</b>`, font: { color: "#fff", size: 10.5 }, bgcolor, borderpad: 0.5, ...leader };
}

function feederName([x, y], feeder, markerPx) {
  const boxed = { bgcolor: "#ffffffd9", bordercolor: M.feederColours[feeder % M.feederColours.length] };
  const font = { color: INK, size: M.names.length > 20 ? markerPx : 11 };
  const style = M.feeders[feeder].diagram ? { xanchor: "right", xshift: -markerPx / 1.5 } : boxed;
  return { x, y, text: literal(M.feeders[feeder].name), showarrow: false, font, ...style };
}

function frameLabel({ box, label }) {
  return { x: box[0][0], y: box[1][1], xanchor: "left", yanchor: "bottom", text: `<b>${label}</b>`, showarrow: false, bgcolor: "#ffffffd9" };
}

// Shows the longest round distance that fits in 120 pixels. A diagram has no scale.
function drawScaleBar(bar, scale) {
  bar.hidden = !M.kmPerUnit;
  if (bar.hidden) return;
  const metresPerPx = (1000 * M.kmPerUnit) / scale;
  const most = 120 * metresPerPx;
  const power = 10 ** Math.floor(Math.log10(most));
  const metres = power * [5, 2, 1].find((digit) => digit * power <= most);
  bar.style.width = `${metres / metresPerPx}px`;
  bar.textContent = metres < 1000 ? `${number(metres, metres < 1 ? 2 : 0)} m` : `${number(metres / 1000)} km`;
}
