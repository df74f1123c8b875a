// Declares what the later scripts share: the data, the language, and ways to show text as text.
"use strict";

const DATA = JSON.parse(document.getElementById("data").textContent);
const INK = "#1c2733";
const ACCENT = "#0b6aa2";
const FONT = { family: getComputedStyle(document.body).fontFamily, size: 12, color: "#5c6875" };

const byId = (id) => document.getElementById(id);
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const range = (start, stop) => Array.from({ length: stop - start }, (_, i) => start + i);

// The scripts tell each other what the reader does, so that a page may leave any of them out.
const announce = (name, detail) => document.dispatchEvent(new CustomEvent(`swopt:${name}`, { detail }));
const listen = (name, react) => document.addEventListener(`swopt:${name}`, ({ detail }) => react(detail));

// Plotly reads tags in its labels, so users' text goes to it with entities in their place.
const literal = (text) => text.replace(/&/g, "&amp;").replace(/</g, "&lt;").replace(/>/g, "&gt;");

const fill = (template, values) => template.replace(/\{(\w+)\}/g, (field, name) => values[name] ?? field);
// The template must be a literal in double quotes, so that the catalogues find it.
const say = (template, values = {}) => fill(DATA.words[template] ?? template, values);

const [DECIMAL, GROUP] = DATA.separators;
function number(value, decimals = 0) {
  const english = value.toLocaleString("en", { minimumFractionDigits: decimals, maximumFractionDigits: decimals });
  return english.replace(/[.,]/g, (mark) => (mark === "." ? DECIMAL : GROUP));
}

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

const button = (label, onclick) => element("button", { type: "button", onclick }, label);
const swatch = (colour) => element("span", { className: "swatch", style: `background: ${colour}` });

// Plotly takes any touch for a drag, and the page could then not be scrolled past a chart or a map.
// A tap still reaches it, as a click.
function keepTouchesFromPlotly(box) {
  box.addEventListener("touchstart", (event) => event.stopPropagation(), { capture: true, passive: true });
}

// Plotly shows these hints by itself, in English unless it is given others.
const PLOTLY_CONFIG = {
  displayModeBar: false,
  locale: "page",
  locales: {
    page: {
      dictionary: {
        "Double-click to zoom back out": say("Double-click to see the whole chart again."),
        "Double-click on legend to isolate one trace": say("Double-click a name to see it alone."),
      },
    },
  },
};
