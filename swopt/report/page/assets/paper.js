// Plotly draws to a size in pixels, so the page takes the paper's width before it is printed.
"use strict";

{
  // Paper cannot scroll sideways, so a table that is too wide for it is printed smaller.
  function fitTables(printing) {
    const tables = [...document.querySelectorAll(".scroll > table")];
    const ratios = tables.map((table) => table.parentNode.clientWidth / table.offsetWidth);
    tables.forEach((table, i) => (table.style.zoom = printing && ratios[i] < 1 ? 0.99 * ratios[i] : ""));
  }

  function prepare(printing) {
    document.documentElement.classList.toggle("paper", printing);
    fitTables(printing);
    announce("paper", printing);
    for (const chart of document.querySelectorAll(".chart")) Plotly.relayout(chart, { autosize: true });
  }

  addEventListener("beforeprint", () => prepare(true));
  addEventListener("afterprint", () => prepare(false));
}
