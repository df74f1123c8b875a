// Shows a fault on the selected branch: what is switched, and who waits how long.
"use strict";

{
  const F = DATA.faults;
  const UNTOUCHED = F.stages.length;
  const panel = byId("fault");
  const areaOf = (b) => [b, b + M.areaSize[b]];
  // The branch whose fault is shown, if any.
  let faulted = null;
  // The page holds the switching of today and of the chosen plan only.
  let otherPlanIsShown = false;

  // A fault belongs to the zone of the first device above it.
  function zoneOf(side, b) {
    let top = b;
    while (!(top in F.zones[side] && b < areaOf(top)[1])) top--;
    const [areas, steps, customers] = F.zones[side][top];
    return { areas, steps, customers };
  }

  function stagesOf({ areas }) {
    const stages = new Uint8Array(N_CLOSED).fill(UNTOUCHED);
    for (const [b, stage] of areas) stages.fill(stage, ...areaOf(b));
    return stages;
  }

  // The steps' numbers at their devices, several to a tag where one is operated again.
  function tagsOf({ steps }) {
    const numbers = new Map();
    steps.forEach(([, ...branches], i) => {
      for (const b of branches.filter((b) => b >= 0)) numbers.set(b, [...(numbers.get(b) ?? []), i + 1]);
    });
    return [...numbers].map(([b, list]) => [b, list.join(", ")]);
  }

  function duration(hours) {
    if (hours >= 1) return `${number(hours, 1)} h`;
    return say("{minutes} min", { minutes: number(60 * hours, hours && hours < 0.05 ? 1 : 0) });
  }

  function waitsTable(zone, hours, title) {
    const cell = (content) => element("td", { className: "n" }, content);
    const row = (stage) => {
      const name = element("td", {}, swatch(F.colours[stage]), F.stages[stage]);
      return element("tr", {}, name, cell(number(zone.customers[stage])), cell(duration(hours[stage])));
    };
    const waits = range(0, UNTOUCHED).filter((stage) => zone.customers[stage] > 0).map(row);
    const isSustained = (stage) => !(F.momentary && stage === 0);
    const lost = zone.customers.reduce((sum, customers, stage) => sum + isSustained(stage) * customers * hours[stage], 0);
    const head = element("tr", {}, element("td", {}, title), cell(say("Customers")), cell(say("Wait")));
    const total = element("tr", {}, element("td", { colSpan: 2 }, say("Customer-hours lost")), cell(number(lost, 1)));
    return element("table", {}, element("thead", {}, head), element("tbody", {}, ...waits), element("tfoot", {}, total));
  }

  function stepsList({ steps }) {
    const items = steps.map(([sentence, b]) => element("li", {}, fill(F.sentences[sentence], { branch: M.branch[b] })));
    return element("ol", {}, ...items);
  }

  // The steps are listed only for a map that is shown, so that their numbers are those on it.
  function listOutcomes() {
    const zones = F.zones.map((_, side) => zoneOf(side, faulted));
    const hours = F.hours[F.hoursOf[faulted]];
    const same = zones.length > 1 && JSON.stringify(zones[0]) === JSON.stringify(zones[1]);
    const titles = same ? [say("Today and under the plan")] : [say("Today"), say("Under the plan")].slice(0, zones.length);
    const listed = [];
    const unlisted = [];
    titles.forEach((title, side) => {
      const outcome = element("div", { className: "outcome" }, waitsTable(zones[side], hours, title));
      if (titles.length === 1 || MAPS.shownSides().includes(side)) {
        outcome.append(stepsList(zones[side]));
        listed.push(outcome);
      } else {
        outcome.append(element("div", { className: "tools" }, button(say("Show its steps"), () => MAPS.show(side))));
        unlisted.push(outcome);
      }
    });
    byId("fault-outcomes").replaceChildren(...listed, ...unlisted);
  }

  function show(b) {
    faulted = b;
    const zones = F.zones.map((_, side) => zoneOf(side, b));
    const feeder = M.feeders[FEEDER_OF[b]].name;
    byId("fault-title").textContent = say("A fault on branch {branch}, feeder {feeder}", { branch: M.branch[b], feeder });
    byId("fault-untimed").hidden = !F.untimed.includes(FEEDER_OF[b]);
    // A zone's first area is all that loses supply.
    const outage = (side) => range(...areaOf((zones[side] ?? zones[0]).areas[0][0]));
    byId("fault-zoom").onclick = () => MAPS.look(boxOf(MAPS.shownSides().flatMap(outage)));
    listOutcomes();
    panel.hidden = false;
    byId("map-scale").hidden = true;

    const cross = { symbol: "x", size: 17, color: "#e0001b", line: { color: "#fff", width: 1.5 } };
    const asInPlace = (layer) => (layer.state === "fixed" ? layer : { ...layer, state: "stay" });
    MAPS.overlay = (side, scene) => {
      const zone = zones[side] ?? zones[0];
      return {
        box: scene.box,
        layers: side ? scene.layers : scene.layers.map(asInPlace),
        colouring: { colours: [...F.colours, "#dde2e7"], widths: [...F.colours.map(() => 1.7), 1], classes: stagesOf(zone) },
        tags: tagsOf(zone),
        tagColour: ACCENT,
        allTags: true,
        extras: [markers([between(...cornersOf(b).slice(-2), 0.75)], cross, "fault")],
      };
    };
  }

  function close() {
    faulted = null;
    panel.hidden = true;
    byId("map-scale").hidden = false;
    MAPS.overlay = null;
  }

  listen("select", (target) => {
    close();
    if (target?.what !== "branch" || isTie(target.b) || otherPlanIsShown) return;
    if (target.clicked && !target.layer) return show(target.b);
    const offer = button(say("Show a fault here"), () => {
      offer.remove();
      show(target.b);
      MAPS.draw();
    });
    offer.id = "fault-show";
    byId("selection-actions").append(offer);
  });
  listen("sides", () => faulted !== null && listOutcomes());
  listen("plan", (isOther) => (otherPlanIsShown = isOther));
  byId("map-colour").addEventListener("change", () => {
    if (faulted === null) return;
    close();
    MAPS.draw();
  });
}
