// On a touch screen one finger scrolls the page, and two fingers move and zoom the map.
"use strict";

MAPS.panels.forEach((panel, side) => {
  // Where two fingers were first put down, and where they are now.
  let first = null;
  let last = null;

  function fingers({ touches: [one, other] }) {
    const { left, top } = panel.getBoundingClientRect();
    return {
      x: (one.clientX + other.clientX) / 2 - left,
      y: (one.clientY + other.clientY) / 2 - top,
      spread: Math.hypot(one.clientX - other.clientX, one.clientY - other.clientY) || 1,
    };
  }

  // The browser stretches the picture while the fingers move, which is quicker than drawing it.
  function move(event) {
    if (!first || event.touches.length !== 2) return;
    if (event.cancelable) event.preventDefault();
    last = fingers(event);
    const growth = last.spread / first.spread;
    const shift = `${last.x - growth * first.x}px, ${last.y - growth * first.y}px`;
    panel.firstChild.style.transform = `translate(${shift}) scale(${growth})`;
  }

  // The point that was between the fingers stays between them.
  function finish() {
    if (!first) return;
    const { view, scale } = MAPS.drawn[side];
    const newScale = (scale * last.spread) / first.spread;
    const left = view[0][0] + first.x / scale - last.x / newScale;
    const top = view[1][1] - first.y / scale + last.y / newScale;
    first = null;
    panel.firstChild.style.transform = "";
    MAPS.look([[left, left + panel.clientWidth / newScale], [top - panel.clientHeight / newScale, top]]);
  }

  function start(event) {
    if (event.touches.length !== 2) return;
    if (event.cancelable) event.preventDefault();
    first = fingers(event);
    last = first;
  }

  keepTouchesFromPlotly(panel);
  const options = { capture: true, passive: false };
  panel.addEventListener("touchstart", start, options);
  panel.addEventListener("touchmove", move, options);
  panel.addEventListener("touchend", finish, options);
  panel.addEventListener("touchcancel", finish, options);
});
