// Lets the reader require and forbid jobs, and writes those decisions as a file for the next run.
//
// A decision is an object with the file's columns. Those of the run itself are there from the start.
"use strict";

{
  const D = DATA.decisions;
  let decisions = D.earlier.map((decision) => ({ ...decision }));
  const deviceOf = new Map(D.types);

  function menu(label, options, value, onchange) {
    const made = element("select", { ariaLabel: label }, ...options.map(([value, text]) => new Option(text, value)));
    made.value = value;
    made.onchange = () => onchange(made.value);
    return made;
  }

  function typeMenu(value, onchange) {
    const options = D.types.map(([type, device]) => [type, `${type} ${D.devices[device]}`]);
    return menu(say("Type"), options, value, onchange);
  }

  // Whether a decision speaks of a job: any requirement on its branch, or a ban on its device there.
  function concerns(decision, { branch, device }) {
    return decision.branch === branch && (decision.decision === "require" || !decision.device || !device || decision.device === device);
  }

  // Replaces what was decided about a job. `decision` is "require", "forbid", or "" for nothing.
  function decide(job, decision) {
    decisions = decisions.filter((earlier) => !concerns(earlier, job));
    const blank = { branch: job.branch, decision, type: "", device: "", within_km: 0 };
    if (decision === "require") decisions.push({ ...blank, type: job.type });
    if (decision === "forbid") decisions.push({ ...blank, device: job.device, within_km: D.banKm });
    list();
  }

  // Writes a cell as swopt's own files do: a spreadsheet will not run it, and it reads back unchanged.
  function cell(value) {
    let text = `${value || ""}`;
    if (/\s'*$/.test(text)) text += "'";
    if (/^'*[=+\-@\s]/.test(text)) text = `'${text}`;
    const needsQuotes = /[",;\t\r\n]/.test(text);
    return needsQuotes ? '"' + text.replaceAll('"', '""') + '"' : text;
  }

  function fileText() {
    const rows = decisions.map((decision) => D.columns.map((column) => cell(decision[column])));
    return [D.columns, ...rows].map((row) => `${row.join(",")}\r\n`).join("");
  }

  function download() {
    // The mark at the start tells a spreadsheet that the file is UTF-8.
    const url = URL.createObjectURL(new Blob(["\ufeff", fileText()], { type: "text/csv" }));
    element("a", { href: url, download: D.file }).click();
    setTimeout(() => URL.revokeObjectURL(url), 60_000);
  }

  function decisionRow(decision) {
    const setter = (column) => (value) => {
      decision[column] = value;
      refresh();
    };
    const link = element("button", { type: "button", disabled: !PLACES.branch.has(decision.branch) }, decision.branch);
    link.dataset.find = "branch";
    const remove = button(say("Remove"), () => {
      decisions = decisions.filter((other) => other !== decision);
      list();
    });
    remove.className = "screen";
    let cells = [link, say("require"), typeMenu(decision.type, setter("type")), "", remove];
    if (decision.decision === "forbid") {
      const devices = [["", say("any new work")], ...Object.entries(D.devices)];
      const stretch = element("input", { type: "number", min: 0, step: "any", value: decision.within_km || 0, ariaLabel: say("Within, km") });
      stretch.oninput = () => setter("within_km")(Math.max(stretch.valueAsNumber || 0, 0));
      stretch.onchange = () => (stretch.value = decision.within_km);
      cells = [link, say("forbid"), menu(say("Device"), devices, decision.device, setter("device")), stretch, remove];
    }
    return element("tr", {}, ...cells.map((content) => element("td", {}, content)));
  }

  // Brings the file's text, and the menu beside each job, up to date.
  function refresh() {
    byId("decisions-text").textContent = fileText();
    byId("decisions").classList.toggle("screen", !decisions.length);
    for (const select of document.querySelectorAll("select.decide")) {
      const job = select.closest("tr").dataset;
      const isOfJob = (decision) => concerns(decision, job) && (decision.decision === "forbid" || decision.type === job.type);
      select.value = decisions.find(isOfJob)?.decision ?? "";
      select.closest("tr").dataset.decision = select.value;
    }
    const status = byId("selection-decided");
    if (status) {
      const made = decisions.filter(({ branch }) => branch === status.dataset.branch);
      status.textContent = made.map(({ decision, type }) => (decision === "require" ? say("Required: {type}.", { type }) : say("Forbidden."))).join(" ");
    }
  }

  function list() {
    const table = byId("decisions-table");
    table.querySelector("tbody").replaceChildren(...decisions.map(decisionRow));
    table.hidden = !decisions.length;
    // With none left, the file is still needed to lift the run's own decisions.
    byId("decisions-save").hidden = !decisions.length && !D.earlier.length;
    labelCells(table);
    refresh();
  }

  // Adds a column to a table of jobs.
  function offerDecisions(table) {
    const headings = table.querySelector(".headings");
    if (!headings.querySelector(".screen")) {
      headings.append(element("th", { className: "screen" }, say("Decision")));
      for (const row of table.querySelectorAll(".groups, tfoot tr")) row.append(element("td", { className: "screen" }));
    }
    const options = [["", "—"], ["require", say("require")], ["forbid", say("forbid")]];
    for (const row of table.querySelector("tbody").rows) {
      const select = menu(say("Decision"), options, "", (decision) => decide(row.dataset, decision));
      select.className = "decide";
      // Only what is bought can be decided on.
      const isBought = ["install", "upgrade"].includes(row.dataset.action);
      row.append(element("td", { className: "screen" }, isBought ? select : ""));
    }
    labelCells(table);
    refresh();
  }

  // On the map, any branch can be decided on, whether the plan has a job there or not.
  listen("select", (target) => {
    byId("selection-decide").replaceChildren();
    if (target?.what !== "branch") return;
    const branch = M.branch[target.b];
    const jobs = [...document.querySelectorAll("#other-plan:not([hidden]) tr[data-branch], #changes tr[data-branch]")];
    const job = jobs.find((row) => row.dataset.branch === branch)?.dataset;
    const types = typeMenu(job?.type ?? D.types[0][0], () => {});
    const require = button(say("Require"), () => decide({ branch, type: types.value, device: deviceOf.get(types.value) }, "require"));
    const forbid = button(say("Forbid"), () => decide({ branch, device: job?.device ?? "" }, "forbid"));
    const status = element("b", { id: "selection-decided" });
    status.dataset.branch = branch;
    byId("selection-decide").append(types, require, forbid, status);
    refresh();
  });

  listen("jobs", offerDecisions);
  if (byId("changes-table")) offerDecisions(byId("changes-table"));
  byId("decisions-download").onclick = download;
  list();
}
