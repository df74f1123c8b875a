// Shows a fault on the branch that is clicked or named: what is switched, and who waits how long.
"use strict";

{
  const F = DATA.faults;
  const UNTOUCHED = F.stages.length;
  const panel = byId("fault");
  const areaOf = (b) => [b, b + F.areaSize[b]];

  // A fault belongs to the zone of the first device above it.
  function zoneOf(side, b) {
    let top = b;
    while (!(top in F.zones[side] && b < areaOf(top)[1])) top--;
    const [areas, steps, customers] = F.zones[side][top];
    return { areas, steps, customers };
  }

  function painted({ areas }) {
    const stages = new Uint8Array(N_CLOSED).fill(UNTOUCHED);
    for (const [b, stage] of areas) stages.fill(stage, ...areaOf(b));
    return stages;
  }

  // The steps' numbers at their devices, several to a tag where one is operated again.
  function tags({ steps }) {
    const numbers = new Map();
    steps.forEach(([, b], i) => b >= 0 && numbers.set(b, [...(numbers.get(b) ?? []), i + 1]));
    const corners = [[1, -1], [-1, -1], [1, 1], [-1, 1]];
    return [...numbers].map(([b, list], i) => [b, list.join(", "), ...corners[i % 4]]);
  }

  const duration = (hours) =>
    hours < 1 ? say("{minutes} min", { minutes: number(60 * hours, hours && hours < 0.05 ? 1 : 0) }) : `${number(hours, 1)} h`;

  function outcome(zone, hours, title) {
    const cell = (...content) => element("td", { className: "n" }, ...content);
    const waits = range(0, UNTOUCHED).filter((stage) => zone.customers[stage] > 0).map((stage) =>
      element("tr", {},
        element("td", {}, swatch(F.colours[stage]), F.stages[stage]),
        cell(number(zone.customers[stage])),
        cell(duration(hours[stage]))));
    const counted = (stage) => !(F.momentary && stage === 0);
    const lost = zone.customers.reduce((sum, n, stage) => sum + counted(stage) * n * hours[stage], 0);
    const head = element("tr", {}, element("td", {}, title), cell(say("Customers")), cell(say("Wait")));
    const total = element("tr", {}, element("td", { colSpan: 2 }, say("Customer-hours lost")), cell(number(lost, 1)));
    const steps = zone.steps.map(([sentence, b]) => element("li", {}, fill(F.sentences[sentence], { branch: M.branch[b] })));
    return element("div", { className: "outcome" },
      element("table", {}, element("thead", {}, head), element("tbody", {}, ...waits), element("tfoot", {}, total)),
      element("ol", {}, ...steps));
  }

  function show(b) {
    const zones = F.zones.map((_, side) => zoneOf(side, b));
    const hours = F.hours[F.hoursOf[b]];
    const same = zones.length > 1 && JSON.stringify(zones[0]) === JSON.stringify(zones[1]);
    const titles = same ? [say("Today and under the plan")] : [say("Today"), say("Under the plan")];
    const feeder = M.feeders[FEEDER_OF[b]];
    byId("fault-title").textContent = say("A fault on branch {branch}, feeder {feeder}", { branch: M.branch[b], feeder: feeder.name });
    byId("fault-outcomes").replaceChildren(...titles.slice(0, zones.length).map((title, side) => outcome(zones[side], hours, title)));
    byId("fault-untimed").hidden = !F.untimed.includes(FEEDER_OF[b]);
    byId("fault-zoom").onclick = () => MAPS.look(boxOf(zones.flatMap(({ areas }) => range(...areaOf(areas[0][0])))));
    byId("fault-branch").value = M.branch[b];
    panel.hidden = false;
    byId("map-scale").hidden = true;

    const [[x0, y0], [x1, y1]] = cornersOf(b).slice(-2);
    const marker = { symbol: "x", size: 17, color: "#e0001b", line: { color: "#fff", width: 1.5 } };
    const sides = [zones[0], zones.at(-1)];
    MAPS.cover({
      colours: [...F.colours, "#dde2e7"],
      widths: [...F.colours.map(() => 1.7), 1],
      classes: sides.map(painted),
      tags: sides.map(tags),
      traces: [{ x: [x0 + 0.75 * (x1 - x0)], y: [y0 + 0.75 * (y1 - y0)], mode: "markers", marker }],
    });
  }

  function close() {
    if (panel.hidden) return;
    panel.hidden = true;
    byId("map-scale").hidden = false;
    byId("fault-branch").value = "";
    MAPS.cover(null);
  }

  // Plotly takes over the pointer for a drag, so a click is a press and a release at one place.
  MAPS.panels.forEach((map, side) => {
    map.addEventListener("pointerdown", (down) => {
      const { device, line } = MAPS.under(side, down);
      const b = device && device.b < N_CLOSED ? device.b : line;
      const release = (up) => {
        const still = Math.hypot(up.clientX - down.clientX, up.clientY - down.clientY) < 4;
        if (still && b !== null && !down.button) setTimeout(show, 0, b);
      };
      document.addEventListener("pointerup", release, { once: true, capture: true });
    }, true);
  });

  byId("fault-branch").oninput = ({ target }) => target.setCustomValidity("");
  byId("fault-branch").onchange = ({ target }) => {
    const b = PLACES.branch.get(target.value) ?? PLACES.branch.get(target.value.trim());
    if (b < N_CLOSED) return show(b);
    if (!target.value) return close();
    target.setCustomValidity(say("This map has no closed branch with that id."));
    target.reportValidity();
  };
  byId("fault-close").onclick = close;
  byId("map-reset").addEventListener("click", close);
  byId("map-colour").addEventListener("change", close);
}
