// Draws the charts.
"use strict";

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
  const axis = (label, type, counts) => ({
    title: { text: literal(label), standoff: 10 },
    type,
    gridcolor: "#e3e7eb",
    zeroline: false,
    automargin: true,
    separatethousands: true,
    exponentformat: counts ? "SI" : "none",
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
        separators: DATA.separators,
        margin: { l: 70, r: 24, t: 40, b: 50 },
        xaxis: axis(chart.x_label, bars ? "category" : chart.log_x ? "log" : "linear", chart.counts),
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
