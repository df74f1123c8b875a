// Sorts and filters the tables, and links their ids to the map.
"use strict";

for (const table of document.querySelectorAll(".table")) {
  const body = table.querySelector("tbody");
  const headings = [...table.querySelectorAll(".headings th")];
  const collator = new Intl.Collator(document.documentElement.lang, { numeric: true });

  headings.forEach((heading, column) => {
    heading.onclick = () => {
      const sign = heading.ariaSort === "ascending" ? -1 : 1;
      for (const other of headings) other.ariaSort = null;
      heading.ariaSort = sign > 0 ? "ascending" : "descending";
      const text = (row) => row.cells[column].textContent;
      const value = (row) => parseFloat(text(row).replaceAll(GROUP, "").replace(DECIMAL, ".")) || 0;
      const compare = heading.classList.contains("n")
        ? (a, b) => value(a) - value(b)
        : (a, b) => collator.compare(text(a), text(b));
      body.append(...[...body.rows].sort((a, b) => sign * compare(a, b)));
    };
  });

  table.querySelector("input")?.addEventListener("input", ({ target }) => {
    const wanted = target.value.trim().toLowerCase();
    const rows = [...body.rows];
    for (const row of rows) {
      row.hidden = ![...row.cells].some((cell) => cell.textContent.toLowerCase().includes(wanted));
    }
    const left = rows.filter((row) => !row.hidden).length;
    table.querySelector(".shown").textContent = say("{some} of {all} rows", { some: number(left), all: number(rows.length) });
  });

  for (const link of body.querySelectorAll("[data-find]")) link.disabled = !PLACES[link.dataset.find].has(link.textContent);
  body.onclick = ({ target }) => target.dataset.find && MAPS.find(target.dataset.find, target.textContent);
}

// In a sandboxed frame a link to "#id" can reload the frame, so the page scrolls itself.
for (const link of document.querySelectorAll("a[href^='#']")) {
  link.onclick = (event) => {
    event.preventDefault();
    byId(link.hash.slice(1)).scrollIntoView();
  };
}
