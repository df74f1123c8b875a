// Sorts and filters the tables, and announces a click on a name that leads to the map.
"use strict";

// Gives each cell its heading, which a narrow screen shows beside it.
function labelCells(table) {
  const headings = [...table.querySelectorAll(".headings th")].map((heading) => heading.textContent);
  for (const row of table.querySelectorAll("tbody tr")) {
    [...row.cells].forEach((cell, column) => (cell.dataset.label = headings[column]));
  }
}

{
  const collator = new Intl.Collator(document.documentElement.lang, { numeric: true });
  // A menu in a cell holds words that the reader does not see.
  const textOf = (cell) => cell.querySelector("select")?.selectedOptions[0].text ?? cell.textContent;

  function sort(table, heading) {
    const sign = heading.ariaSort === "ascending" ? -1 : 1;
    for (const other of heading.parentNode.cells) other.ariaSort = null;
    heading.ariaSort = sign > 0 ? "ascending" : "descending";
    const text = (row) => textOf(row.cells[heading.cellIndex]);
    const value = (row) => parseFloat(text(row).replaceAll(GROUP, "").replace(DECIMAL, ".")) || 0;
    const compare = heading.classList.contains("n")
      ? (a, b) => value(a) - value(b)
      : (a, b) => collator.compare(text(a), text(b));
    const body = table.querySelector("tbody");
    body.append(...[...body.rows].sort((a, b) => sign * compare(a, b)));
  }

  // Returns the total of some rows. A total that is no sum, such as a mean, is left blank.
  function subtotal(total, rows) {
    const made = total.cloneNode(true);
    for (const cell of made.cells) {
      if ("value" in cell.dataset) {
        const sum = rows.reduce((sum, row) => sum + Number(row.cells[cell.cellIndex].dataset.value), 0);
        cell.textContent = number(sum, Number.isInteger(sum) || sum > 100 ? 0 : 1);
      } else if (cell.textContent) {
        cell.textContent = cell.classList.contains("n") ? "" : say("Total of these rows");
      }
    }
    return made;
  }

  function filter(table, total, typed) {
    const wanted = typed.trim().toLowerCase();
    const rows = [...table.querySelector("tbody").rows];
    for (const row of rows) {
      row.hidden = ![...row.cells].some((cell) => textOf(cell).toLowerCase().includes(wanted));
    }
    const left = rows.filter((row) => !row.hidden);
    const counts = { some: number(left.length), all: number(rows.length), text: typed.trim() };
    table.querySelector(".shown").textContent = say("{some} of {all} rows", counts);
    table.querySelector(".filtered").textContent = wanted && say("Only the {some} of {all} rows that hold “{text}”.", counts);
    if (total) table.querySelector("tfoot").replaceChildren(wanted ? subtotal(total, left) : total);
  }

  for (const table of document.querySelectorAll(".table")) {
    const total = table.querySelector("tfoot tr");
    for (const heading of table.querySelectorAll(".headings th")) {
      heading.onclick = () => sort(table, heading);
    }
    table.querySelector("input[type=search]")?.addEventListener("input", ({ target }) => filter(table, total, target.value));
    table.querySelector("tbody").addEventListener("click", ({ target }) => {
      if (target.dataset.find) announce("find", { what: target.dataset.find, id: target.textContent });
    });
    if (table.classList.contains("jobs")) labelCells(table);
  }

  // In a sandboxed frame a link to "#id" can reload the frame, so the page scrolls itself.
  for (const link of document.querySelectorAll("a[href^='#']")) {
    link.onclick = (event) => {
      event.preventDefault();
      byId(link.hash.slice(1)).scrollIntoView();
    };
  }
}
