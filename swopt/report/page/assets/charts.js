// Draws the charts, and declares what the later scripts share.
"use strict";

const DATA = JSON.parse(document.getElementById("data").textContent);
const INK = "#1c2733";
const FONT = { family: getComputedStyle(document.body).fontFamily, size: 12, color: "#5c6875" };

// Plotly reads tags in its labels, so users' text goes to it with entities in their place.
const literal = (text) => text.replace(/&/g, "&amp;").replace(/</g, "&lt;").replace(/>/g, "&gt;");

{
  const point = (symbol, size, color) => ({
    mode: "markers",
    marker: { symbol, size, color, line: { color: INK, width: 1.2 } },
  });
  const styles = {
    steps: (color) => ({ mode: "lines", line: { color, width: 2.5, shape: "hv" } }),
    curve: (color) => ({ mode: "lines+markers", line: { color, width: 1.5 }, marker: { size: 5 } }),
    line: (color) => ({ mode: "lines", line: { color, width: 2 } }),
    level: (color) => ({ mode: "lines", line: { color, width: 1.5, dash: "dash" } }),
    bars: (color) => ({ type: "bar", marker: { color } }),
    limit: (color, points) => ({
      mode: "markers",
      marker: { symbol: "line-ew-open", size: Math.min(170 / points, 50), color, line: { width: 2 } },
    }),
    square: (color) => point("square", 12, color),
    diamond: (color) => point("diamond", 12, color),
    ring: (color) => point("circle-open", 18, color),
  };
  const axis = (label, type) => ({
    title: { text: literal(label), standoff: 10 },
    type,
    gridcolor: "#e3e7eb",
    zeroline: false,
    automargin: true,
    separatethousands: true,
    exponentformat: DATA.counts.includes(label) ? "SI" : "none",
    showgrid: type !== "category",
    hoverformat: ",.6~r",
    ...(type === "log" && { dtick: 1 }),
  });

  for (const [group, charts] of Object.entries(DATA.charts)) {
    charts.forEach((chart, index) => {
      const bars = chart.series[0].style === "bars";
      const traces = chart.series.map(({ name, style, colour, x, y }) => ({
        name: literal(name),
        x: bars ? x.map(literal) : x,
        y,
        ...styles[style](colour, y.length),
      }));
      const layout = {
        font: FONT,
        margin: { l: 70, r: 24, t: 40, b: 50 },
        xaxis: axis(chart.x_label, bars ? "category" : chart.log_x ? "log" : "linear"),
        yaxis: axis(chart.y_label, "linear"),
        showlegend: true,
        legend: traces.length > 6 ? {} : { orientation: "h", x: 0, y: 1.02, yanchor: "bottom" },
        hoverlabel: { namelength: 40 },
      };
      Plotly.newPlot(`${group}-chart-${index}`, traces, layout, {
        displayModeBar: false,
        responsive: true,
      });
    });
  }
}
