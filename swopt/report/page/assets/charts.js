// Draws the charts, and announces a click on one of their points.
"use strict";

{
  const point = (symbol, size, color) => ({
    mode: "markers",
    marker: { symbol, size, color, line: { color: INK, width: 1.2 } },
  });
  const styles = {
    steps: (color) => ({ mode: "lines", line: { color, width: 2.5, shape: "hv" } }),
    curve: (color, points) => ({ mode: "lines+markers", line: { color, width: 1.5 }, marker: { size: points > 40 ? 5 : 9 } }),
    line: (color) => ({ mode: "lines", line: { color, width: 2 } }),
    level: (color) => ({ mode: "lines", line: { color, width: 1.5, dash: "dash" } }),
    band: (color) => ({ mode: "lines", line: { color, width: 1 }, fill: "toself", fillcolor: `${color}50`, hoverinfo: "skip" }),
    bars: (color) => ({ type: "bar", marker: { color } }),
    limit: (color, points) => ({
      mode: "markers",
      marker: { symbol: "line-ew-open", size: Math.min(170 / points, 50), color, line: { width: 2 } },
    }),
    dots: (color) => ({ mode: "markers", opacity: 0.55, marker: { size: 6, color } }),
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

  function draw(box, chart) {
    const bars = chart.series[0].style === "bars";
    const traces = chart.series.map(({ name, style, colour, x, y }) => ({
      name: literal(name),
      x: bars ? x.map(literal) : x,
      y,
      ...styles[style](colour, y.length),
    }));
    const scale = chart.log_x ? "log" : "linear";
    const layout = {
      font: FONT,
      separators: DATA.separators,
      margin: { l: 70, r: 24, t: 40, b: 50 },
      xaxis: axis(chart.x_label, bars ? "category" : scale, chart.counts),
      yaxis: axis(chart.y_label, "linear"),
      showlegend: true,
      legend: traces.length > 6 ? {} : { orientation: "h", x: 0, y: 1.02, yanchor: "bottom", traceorder: "normal" },
      hoverlabel: { namelength: 40 },
    };
    Plotly.newPlot(box, traces, layout, { ...PLOTLY_CONFIG, responsive: true });
    keepTouchesFromPlotly(box);
  }

  for (const [group, charts] of Object.entries(DATA.charts)) {
    charts.forEach((chart, index) => {
      const box = byId(`${group}-chart-${index}`);
      draw(box, chart);
      box.on("plotly_click", ({ points: [{ x, y }] }) => announce("point", { group, chart, x, y }));
    });
  }
}
