// Describes what the reader points at, clicks or searches for.
//
// A target is {what, b, side}, where `what` is "branch", "node" or "source". That of a device is
// its branch's, with its `layer` too.
"use strict";

{
  const REMARKS = M.lineRemarks.map(([text, branches]) => ({ text, branches: new Set(branches) }));
  const panel = byId("selection");
  const tooltip = byId("tooltip");
  const search = byId("map-find");

  function read(readings, b) {
    const known = readings.filter(({ columns }) => columns.every(({ values }) => values[b] !== null));
    return known.map(({ text, columns }) => fill(text, columns.map(({ values, decimals }) => number(values[b] / 10 ** decimals, decimals))));
  }

  // Returns a title, and then the other lines.
  function describe({ what, b, side, layer }) {
    if (what === "source") return [say("Source {node}", { node: M.feeders[FEEDER_OF[b]].source })];
    const branch = M.branch[b];
    const feeder = isTie(b) ? [] : [say("Feeder {name}", { name: M.feeders[FEEDER_OF[b]].name })];
    if (what === "node") {
      const title = say("Node {node}, fed by branch {branch}", { node: M.node[b], branch });
      return [title, ...feeder, ...read(M.nodeReadings, b)];
    }
    const ends = isTie(b) ? [say("Between nodes {from} and {to}", M.ties[b - N_CLOSED])] : [];
    const beyond = isTie(b) ? [] : read(M.lineReadings, b);
    const remarks = REMARKS.filter(({ branches }) => branches.has(b)).map(({ text }) => text);
    if (layer) {
      const details = MAPS.sides[layer.state === "fixed" ? 0 : side].details[b] ?? [];
      const lines = [`${M.shapes[layer.shape].label} ${branch}`, M.states[layer.state][0], ...feeder, ...ends, ...details, ...beyond];
      // The remarks are on what else could go on the branch, which is moot for a fuse or a tie.
      return layer.shape === "fuse" || isTie(b) || layer.state === "fixed" ? lines : [...lines, ...remarks];
    }
    if (isTie(b)) return [say("Site for a tie {branch}", { branch }), ...ends];
    return [
      say("Branch {branch}, to node {node}", { branch, node: M.node[b] }),
      ...feeder,
      ...beyond,
      ...read(M.nodeReadings, b),
      ...remarks,
    ];
  }

  function branchTarget(b, side) {
    return { what: "branch", b, side, layer: MAPS.sides[side].layers.findLast((layer) => layer.branches.includes(b)) };
  }

  // Returns the topmost device under a pointer, or else the nearest node, or else the nearest line.
  function under(side, event) {
    const point = MAPS.pointAt(side, event);
    const { scale, markerPx, nodes } = MAPS.drawn[side];
    const layers = MAPS.layersOf(side);
    const reach = (event.pointerType === "touch" ? 16 : 10) / scale;
    for (const layer of [...layers].reverse()) {
      const b = nearest(layer.branches, (b) => distance(point, devicePoint(b)), (0.7 * markerPx * layer.size) / scale);
      if (b !== null) return { what: "branch", b, side, layer };
    }
    const node = nearest(nodes, (b) => distance(point, endOf(b)), reach / 2);
    if (node !== null) return { what: "node", b: node, side };
    const around = point.map((at) => [at - reach, at + reach]);
    const ties = layers.flatMap((layer) => layer.branches.filter(isTie));
    const lines = [...ties, ...range(0, N_CLOSED)].filter((b) => crosses(b, around));
    const line = nearest(lines, (b) => distanceToLine(point, b), reach);
    if (line === null) return null;
    return isTie(line) ? branchTarget(line, side) : { what: "branch", b: line, side };
  }

  const pointOf = ({ what, b }) => ({ branch: devicePoint, node: endOf, source: startOf })[what](b);

  // Other scripts add to the panel when they hear of the target, which is null once it is closed.
  function select(target) {
    panel.hidden = !target;
    byId("selection-actions").replaceChildren();
    MAPS.chosen = target && { point: pointOf(target), branch: target.what === "branch" ? target.b : undefined };
    if (target) {
      const [title, ...lines] = describe(target);
      byId("selection-title").textContent = title;
      byId("selection-lines").replaceChildren(...lines.map((line) => element("li", {}, line)));
    }
    announce("select", target);
  }

  // Returns a box round a point, so small that a ring there holds no other device.
  function boxClearOfOthers(point, { b, side }) {
    const others = MAPS.layersOf(side).flatMap((layer) => layer.branches.filter((other) => other !== b));
    const gap = others.reduce((least, other) => Math.min(least, distance(point, devicePoint(other)) || Infinity), Infinity);
    const { clientWidth, clientHeight } = MAPS.panels[side];
    const clear = (gap / (1.5 * RING_PX)) * (Math.min(clientWidth, clientHeight) / 2);
    const reach = Math.min(clear, M.extent * clamp(3 / Math.sqrt(N_CLOSED), 0.01, 0.6));
    return point.map((centre) => [centre - reach, centre + reach]);
  }

  // Returns the branch and the node that have an id. A file may well give one id to both.
  function targetsNamed(id) {
    const side = MAPS.shownSides().at(-1);
    return Object.keys(PLACES)
      .filter((what) => PLACES[what].has(id))
      .map((what) => (what === "branch" ? branchTarget(PLACES.branch.get(id), side) : { what, b: PLACES[what].get(id), side }));
  }

  function goTo(target) {
    select(target);
    MAPS.look(boxClearOfOthers(pointOf(target), target));
  }

  function showTooltip(side, event) {
    const target = event.buttons || event.pointerType === "touch" ? null : under(side, event);
    tooltip.hidden = !target;
    if (!target) return;
    tooltip.textContent = describe(target).join("\n");
    tooltip.style.left = "0";
    tooltip.style.left = `${Math.min(event.clientX + 14, innerWidth - tooltip.offsetWidth - 20)}px`;
    tooltip.style.top = `${Math.min(event.clientY + 14, innerHeight - tooltip.offsetHeight - 8)}px`;
  }

  // Plotly takes over the pointer for a drag, so a click is a press and a release at one place.
  function watchForClick(side, down) {
    if (down.button || !down.isPrimary) return;
    const target = under(side, down);
    const watching = new AbortController();
    const options = { capture: true, signal: watching.signal };
    // The finger has begun to scroll the page, or a second one to pinch.
    document.addEventListener("pointercancel", () => watching.abort(), options);
    document.addEventListener("pointerdown", () => watching.abort(), options);
    document.addEventListener("pointerup", (up) => {
      watching.abort();
      if (!target || Math.hypot(up.clientX - down.clientX, up.clientY - down.clientY) >= 4) return;
      setTimeout(() => {
        tooltip.hidden = true;
        select({ ...target, clicked: true });
        MAPS.draw();
      });
    }, options);
  }

  MAPS.panels.forEach((map, side) => {
    map.addEventListener("pointermove", (event) => showTooltip(side, event));
    map.addEventListener("pointerleave", () => (tooltip.hidden = true));
    map.addEventListener("pointerdown", (event) => watchForClick(side, event), true);
  });

  search.oninput = () => search.setCustomValidity("");
  search.onkeydown = ({ key }) => {
    if (key !== "Enter" || !search.value) return;
    const [target, namesake] = [search.value, search.value.trim()].map(targetsNamed).find((found) => found.length) ?? [];
    if (!target) {
      search.setCustomValidity(say("This map has no branch, tie or node with that id."));
      search.reportValidity();
      return;
    }
    goTo(target);
    if (namesake) byId("selection-actions").append(button(say("Go to the node with this id"), () => goTo(namesake)));
  };

  const named = (what, id) => targetsNamed(id).find((target) => (target.what === "branch") === (what === "branch"));
  listen("find", ({ what, id }) => {
    if (!(what in PLACES)) return;
    goTo(named(what, id));
    byId("map-tools").scrollIntoView();
  });
  for (const link of document.querySelectorAll("[data-find=branch]")) link.disabled = !PLACES.branch.has(link.textContent);
  for (const link of document.querySelectorAll("[data-find=node]")) link.disabled = !named("node", link.textContent);

  listen("reset", () => select(null));
  listen("plan", () => select(null));
  byId("selection-close").onclick = () => {
    select(null);
    MAPS.draw();
  };
}
