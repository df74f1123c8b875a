// Draws the two maps in SVG, which needs no GPU, and keeps their views together.
"use strict";

const MAPS = (() => {
  const panels = [byId("map-0"), byId("map-1")];
  const TAG_PX = 21;
  const whole = boxOf(range(0, M.branch.length));
  const lineWidth = clamp(13 / N_CLOSED ** 0.25, 0.8, 3);
  const config = { displayModeBar: false, scrollZoom: true, doubleClick: false };
  // The shapes and states that are not drawn, and "clutter" and "numbers".
  const hidden = new Set(["clutter"]);
  // `overlay` is a colouring that takes the place of the chosen one, and may bring its own `traces`.
  let [box, found, overlay, markerSize] = [whole, null, null, 0];
  // On paper: the close-up's panel while it is drawn, and the box that the whole map leaves to it.
  let [closePanel, framed] = [null, null];

  const shown = () => panels.filter((panel) => !panel.parentNode.hidden);
  const isHidden = (layer) => hidden.has(layer.shape) || hidden.has(layer.state) || (layer.clutter && hidden.has("clutter"));
  const layersOf = (side) => M.layers[side].filter((layer) => !isHidden(layer));

  // Pixels for each of the map's units.
  function scale() {
    const { clientWidth, clientHeight } = closePanel ?? shown()[0];
    return Math.min(...[clientWidth, clientHeight].map((px, axis) => px / (box[axis][1] - box[axis][0])));
  }

  // Markers grow as the map does, so that their shapes can be told apart.
  const fittingSize = () => clamp(Math.round(scale() * M.markerRoom), shown()[0].clientWidth < 500 ? 4 : M.leastMarker, 12);

  function lines(side, colouring) {
    const colours = colouring ? colouring.colours : M.feederColours;
    const classes = colours.map(() => []);
    for (let b = 0; b < N_CLOSED; b++) {
      classes[colouring ? colouring.classes[side][b] : FEEDER_OF[b] % colours.length].push(b);
    }
    const width = (i) => lineWidth * (colouring ? (colouring.widths?.[i] ?? 1.3) : 1);
    return classes.map((branches, i) => stroke(branches, { color: colours[i], width: width(i) }));
  }

  function traces(side) {
    const layers = layersOf(side);
    const ties = layers.flatMap((layer) => layer.branches.filter((b) => b >= N_CLOSED));
    const tieLine = { color: ties.length > M.mostTieLines ? "#c5cbd1" : FONT.color, width: 1, dash: "dot" };
    const markers = layers.map(({ shape, state, branches, size, faint }) => ({
      x: branches.map((b) => M.device[b][0]),
      y: branches.map((b) => M.device[b][1]),
      mode: "markers",
      opacity: faint ? 0.6 : 1,
      marker: {
        symbol: M.shapes[shape].symbol,
        size: markerSize * size,
        color: M.states[overlay && !side && state !== "fixed" ? "stay" : state][1],
        line: { color: INK, width: faint ? 0 : markerSize / 9 },
      },
    }));
    const ring = {
      x: found ? [found[0]] : [],
      y: found ? [found[1]] : [],
      mode: "markers",
      marker: { symbol: "circle-open", size: 34, color: "#0b6aa2", line: { width: 3 } },
    };
    const colouring = overlay ?? M.colourings[byId("map-colour").value];
    return [stroke(ties, tieLine), ...lines(side, colouring), ...markers, ...(overlay?.traces ?? []), ring];
  }

  function arrow([origin, site]) {
    const [[ax, ay], [x, y]] = [M.device[origin], M.device[site]];
    return { x, y, ax, ay, axref: "x", ayref: "y", text: "", arrowhead: 2, arrowwidth: 1.3, arrowcolor: INK, standoff: markerSize };
  }

  // A tag on a line from a branch's device. The offsets are in widths of a tag.
  function tag([b, text, right, down], bgcolor = INK) {
    const [x, y] = M.device[b];
    const line = { ax: TAG_PX * right, ay: TAG_PX * down, arrowhead: 0, arrowwidth: 1, arrowcolor: bgcolor, standoff: markerSize / 2 };
    return { x, y, text: `<b>${text}</b>`, font: { color: "#fff", size: 10.5 }, bgcolor, borderpad: 0.5, ...line };
  }

  function name([x, y], index) {
    const boxed = { bgcolor: "#ffffffd9", bordercolor: M.feederColours[index % M.feederColours.length] };
    const font = { color: INK, size: M.names.length > 20 ? markerSize : 11 };
    const style = M.feeders[index].diagram ? { xanchor: "right", xshift: -markerSize / 1.5 } : boxed;
    return { x, y, text: literal(M.feeders[index].name), showarrow: false, font, ...style };
  }

  function annotations(side) {
    const sizes = ["clientWidth", "clientHeight"].map((size) => (closePanel ?? panels[side])[size]);
    const view = box.map(([a, b], axis) => [-1, 1].map((sign) => (a + b + (sign * sizes[axis]) / scale()) / 2));
    const isFramed = ([b]) => framed?.every(([low, high], axis) => M.device[b][axis] > low && M.device[b][axis] < high);
    const steps = side && !hidden.has("numbers") ? placeTags(M.numbers.filter((job) => !isFramed(job)), view, TAG_PX / scale()) : [];
    return [
      ...M.names.map(name),
      ...(side && !hidden.has("move") ? M.moves.map(arrow) : []),
      ...(overlay ? overlay.tags[side].map((each) => tag(each, "#0b6aa2")) : steps.map((each) => tag(each))),
    ];
  }

  function layout(side) {
    return {
      font: FONT,
      width: (closePanel ?? panels[side]).clientWidth,
      height: (closePanel ?? panels[side]).clientHeight,
      margin: { l: 0, r: 0, t: 0, b: 0 },
      showlegend: false,
      dragmode: "pan",
      hovermode: false,
      xaxis: { visible: false, range: [...box[0]] },
      yaxis: { visible: false, range: [...box[1]], scaleanchor: "x" },
      annotations: annotations(side),
      shapes: framed ? [{ x0: framed[0][0], x1: framed[0][1], y0: framed[1][0], y1: framed[1][1], line: { width: 1 } }] : [],
    };
  }

  function draw() {
    markerSize = fittingSize();
    for (const panel of shown()) {
      const side = panels.indexOf(panel);
      Plotly.react(panel, traces(side), layout(side), config);
      if (!panel.listening) listen(panel);
    }
  }

  // Paper cannot zoom, so a whole map of crowded work gets a close-up under it.
  function print(printing) {
    const near = printing && Boolean(M.closeUp) && box === whole && !overlay && panels[0].parentNode.hidden;
    document.documentElement.classList.toggle("near", near);
    if (near) {
      [closePanel, box, framed] = [byId("map-close"), M.closeUp, null];
      markerSize = fittingSize();
      Plotly.react(closePanel, traces(1), layout(1), { staticPlot: true });
      [closePanel, box] = [null, whole];
    }
    framed = near ? M.closeUp : null;
    draw();
  }

  function look(next, except) {
    box = next;
    if (M.numbers.length || fittingSize() !== markerSize) return draw();
    for (const panel of shown()) {
      const view = { "xaxis.range": [...box[0]], "yaxis.range": [...box[1]] };
      if (panel !== except) Plotly.relayout(panel, view);
    }
  }

  function listen(panel) {
    panel.listening = true;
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

  // Returns the device and the closed branch under a pointer, each or both of which may be null.
  function under(side, { clientX, clientY }) {
    const { left, bottom, width } = panels[side].getBoundingClientRect();
    const { xaxis, yaxis } = panels[side].layout;
    const pixel = (xaxis.range[1] - xaxis.range[0]) / width;
    const point = [xaxis.range[0] + (clientX - left) * pixel, yaxis.range[0] + (bottom - clientY) * pixel];
    return { device: deviceAt(point, layersOf(side), markerSize * pixel), line: nearestLine(point, 10 * pixel) };
  }

  function zoom(factor) {
    look(box.map(([a, b]) => [-1, 1].map((sign) => (a + b + sign * factor * (b - a)) / 2)));
  }

  // Rings a branch's device or a node, by its id, and brings it into view.
  function find(what, id) {
    const b = PLACES[what].get(id);
    found = (what === "branch" && M.device[b]) || [M.end[0][b], M.end[1][b]];
    const reach = M.extent * clamp(6 / Math.sqrt(N_CLOSED), 0.02, 0.6);
    box = found.map((centre) => [centre - reach, centre + reach]);
    draw();
    byId("map").scrollIntoView();
  }

  byId("map-view").onchange = ({ target }) => {
    panels.forEach((panel, side) => (panel.parentNode.hidden = ![`${side}`, "both"].includes(target.value)));
    draw();
  };
  byId("map-feeder").append(...M.feeders.map((feeder, index) => new Option(feeder.name, index)));
  byId("map-feeder").onchange = ({ target }) => {
    const feeder = M.feeders[target.value];
    look(feeder ? boxOf(range(feeder.start, feeder.stop)) : whole);
  };
  byId("map-work")?.addEventListener("click", () => look(M.closeUp));
  byId("map-in").onclick = () => zoom(0.5);
  byId("map-out").onclick = () => zoom(2);
  byId("map-reset").onclick = () => {
    byId("map-feeder").value = "";
    [box, found] = [whole, null];
    draw();
  };
  addEventListener("resize", () => shown().some((panel) => panel.layout.width !== panel.clientWidth) && draw());
  byId("map-view").dispatchEvent(new Event("change"));

  return { panels, hidden, draw, print, look, find, under, cover: (colouring) => ((overlay = colouring), draw()) };
})();
