// Shows another plan of the curve: its jobs on the map, and in a table under it.
"use strict";

{
  const P = DATA.plans;
  const menu = byId("map-plan");
  const table = byId("other-plan-table");
  const caption = MAPS.panels[1].parentNode.querySelector("figcaption");
  const chosen = { side: MAPS.sides[1], caption: [...caption.childNodes], view: byId("map-view").value };
  // As on the chosen plan's map, work stands out among the devices that stay.
  const WORK_SIZE = 1.5;

  // Returns a side of the map: today's devices that the plan leaves alone, and then its jobs.
  function sideOf(plan) {
    const jobs = plan.jobs.map((job, i) => ({ ...P.jobs[job], step: plan.steps[i] })).filter(({ b }) => b >= 0);
    const touched = new Set(jobs.flatMap(({ b, origin }) => [b, origin]));
    const layers = M.layers[0].map((layer) => ({
      ...layer,
      state: layer.state === "fixed" ? "fixed" : "stay",
      size: M.shapes[layer.shape].size,
      branches: layer.branches.filter((b) => !touched.has(b)),
    }));
    for (const state of Object.keys(M.states)) {
      for (const [shape, { size }] of Object.entries(M.shapes)) {
        const branches = jobs.filter((job) => job.action === state && job.shape === shape).map(({ b }) => b);
        layers.push({ shape, state, branches, size: (plan.steps.length ? WORK_SIZE : 1) * size });
      }
    }
    return {
      layers: layers.filter(({ branches }) => branches.length),
      details: { ...M.details[0], ...Object.fromEntries(jobs.map(({ b, text }) => [b, [text]])) },
      numbers: jobs.filter(({ step }) => step).map(({ b, step }) => [b, step]),
      moves: [],
    };
  }

  function jobRow(job, step) {
    const link = element("button", { type: "button", disabled: job.b < 0 }, job.branch);
    link.dataset.find = "branch";
    const cells = [
      ...(step ? [element("td", { className: "n" }, number(step))] : []),
      element("td", {}, link),
      element("td", {}, job.feeder),
      element("td", { className: "action" }, element("span", { className: `dot ${job.action}` }), job.verb),
      element("td", { className: "job" }, job.text),
      element("td", { className: "n" }, number(job.cost)),
      element("td", {}, job.shared ? say("yes") : say("no")),
    ];
    const row = element("tr", {}, ...cells);
    Object.assign(row.dataset, { branch: job.branch, type: job.type, device: job.device, action: job.action });
    return row;
  }

  function listJobs(index) {
    const plan = P.plans[index];
    const names = { plan: P.names[index], file: P.workOrders[index] };
    byId("other-plan-title").textContent = say("The jobs of {plan}", names);
    let hint = say("Its whole work order is in {file}.", names);
    if (!plan) hint = say("The page has no room for this plan. Its work order is in {file}.", names);
    else if (!plan.length) hint = say("This plan has no jobs.");
    else if (plan.length > plan.jobs.length) {
      const counts = { some: number(plan.jobs.length), all: number(plan.length) };
      hint = `${say("The map and the table hold the first {some} of its {all} jobs.", counts)} ${hint}`;
    }
    byId("other-plan-hint").textContent = hint;
    table.hidden = !plan?.length;
    table.querySelector("tbody").replaceChildren(...(plan?.jobs ?? []).map((job, i) => jobRow(P.jobs[job], plan.steps[i])));
    table.querySelector("tfoot [data-value]").textContent = number(plan?.outlay ?? 0);
    for (const heading of table.querySelectorAll("th")) heading.ariaSort = null;
    announce("jobs", table);
    labelCells(table);
  }

  // Shows the plan with this index in the curve, or the chosen plan for null.
  function show(index) {
    const isOther = index !== null && !P.chosen[index];
    const plan = isOther && P.plans[index];
    menu.value = plan ? index : "";
    byId("other-plan").hidden = !isOther;
    if (isOther) listJobs(index);
    MAPS.sides[1] = plan ? sideOf(plan) : chosen.side;
    caption.replaceChildren(...(plan ? [P.names[index], element("span", {}, plan.caption)] : chosen.caption));
    caption.classList.toggle("other", Boolean(plan));
    // Today's map marks what the chosen plan takes out, and DIC and FIC are known for that plan only.
    byId("map-view").disabled = Boolean(plan);
    for (const option of byId("map-colour").options) {
      option.disabled = Boolean(plan) && ["dic", "fic", "change"].includes(option.value);
      if (option.disabled && option.selected) byId("map-colour").value = "feeder";
    }
    byId("front-table").querySelectorAll("tbody tr").forEach((row) => {
      row.classList.toggle("picked", isOther && row.cells[0].textContent === P.names[index]);
    });
    announce("plan", Boolean(plan));
    drawLegends();
    MAPS.show(plan ? 1 : chosen.view);
  }

  function goTo(index) {
    MAPS.box = MAPS.whole;
    show(index);
    byId(P.plans[index] || P.chosen[index] ? "map-tools" : "other-plan").scrollIntoView();
  }

  P.plans.forEach((plan, index) => {
    if (plan && !P.chosen[index]) menu.append(new Option(`${P.names[index]} · ${plan.caption}`, index));
  });
  menu.onchange = () => show(menu.value ? Number(menu.value) : null);
  byId("other-plan-close").onclick = () => show(null);
  listen("reset", () => !byId("other-plan").hidden && show(null));
  byId("front-table").querySelector("tbody").addEventListener("click", ({ target }) => {
    goTo(P.names.indexOf(target.closest("tr").cells[0].textContent));
  });
  // The marks for today, the knee and the chosen plan lie over points of the curve.
  listen("point", ({ group, chart, x, y }) => {
    const curve = group === "front" && chart.series.find(({ style }) => style === "curve");
    const isNear = (one, other) => Math.abs(one - other) <= 1e-9 * Math.abs(other);
    const index = curve ? curve.x.findIndex((at, i) => isNear(at, x) && isNear(curve.y[i], y)) : -1;
    if (index >= 0) goTo(index);
  });
  // A job of the work order is the chosen plan's, so that plan goes back on the map first.
  byId("changes-table")?.addEventListener("click", ({ target }) => target.dataset.find && menu.value && show(null), true);
}
