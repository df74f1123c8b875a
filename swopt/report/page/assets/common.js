// Declares what the later scripts share: the data, the language, and ways to show text as text.
"use strict";

const DATA = JSON.parse(document.getElementById("data").textContent);
const INK = "#1c2733";
const FONT = { family: getComputedStyle(document.body).fontFamily, size: 12, color: "#5c6875" };

const byId = (id) => document.getElementById(id);
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const range = (start, stop) => Array.from({ length: stop - start }, (_, i) => start + i);

// Plotly reads tags in its labels, so users' text goes to it with entities in their place.
const literal = (text) => text.replace(/&/g, "&amp;").replace(/</g, "&lt;").replace(/>/g, "&gt;");

const fill = (template, values) => template.replace(/\{(\w+)\}/g, (_, name) => values[name]);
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

const swatch = (colour) => element("span", { className: "swatch", style: `background: ${colour}` });
