// Plotly draws to a size in pixels, so the page takes the paper's width before it is printed.
"use strict";

for (const [event, printing] of [["beforeprint", true], ["afterprint", false]]) {
  addEventListener(event, () => {
    document.documentElement.classList.toggle("paper", printing);
    MAPS.print(printing);
    for (const chart of document.querySelectorAll(".chart")) Plotly.relayout(chart, { autosize: true });
  });
}
