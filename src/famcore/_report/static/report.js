// Zoom and read-out for the chronograph. The page is complete without this script.
(() => {
  "use strict";
  const NARROWEST_S = 20;
  const AROUND_FALL_S = 120;
  const SHORTEST_DRAG_PX = 8;
  const HINT = " · Drag across the chart to zoom. Point or tap for details.";
  const BUTTONS = { // a shift and a scale, in widths of the view
    earlier: [-0.5, 1], later: [0.5, 1], in: [0, 0.25], out: [0, 4], all: [0, Infinity],
  };

  const [chart, ticks, selection, readout] = ["chart", "ticks", "selection", "readout"].map(
    (id) => document.getElementById(id),
  );
  const [first, last] = [chart.dataset.first, chart.dataset.last].map(Number);
  const tickSteps = chart.dataset.tickSteps.split(" ").map(Number);
  let from = first;
  let span = last - first;
  let pressedX = null;

  const clock = (seconds) => new Date(1000 * seconds).toISOString().slice(11, 19);
  const percent = (seconds) => `${(100 * (seconds - from)) / span}%`;

  function timeAt(x) {
    const box = ticks.getBoundingClientRect();
    return from + span * Math.min(Math.max((x - box.left) / box.width, 0), 1);
  }

  function drawTicks() {
    const step = tickSteps.find((s) => span <= s * chart.dataset.tickGaps) ?? tickSteps.at(-1);
    ticks.replaceChildren();
    for (let at = step * Math.ceil(from / step); at <= from + span; at += step) {
      const tick = ticks.appendChild(document.createElement("div"));
      tick.style.left = percent(at);
      tick.appendChild(document.createElement("span")).textContent = clock(at).slice(0, step < 60 ? 8 : 5);
    }
  }

  function show(middle, width) {
    span = Math.min(Math.max(width, NARROWEST_S), last - first);
    from = Math.min(Math.max(middle - span / 2, first), last - span);
    for (const svg of chart.querySelectorAll("svg")) svg.setAttribute("viewBox", `${from} -100 ${span} 100`);
    for (const marker of chart.querySelectorAll(".marker")) {
      marker.style.left = percent(marker.dataset.at);
      marker.hidden = marker.dataset.at < from || marker.dataset.at > from + span;
    }
    drawTicks();
  }

  function describe(event) {
    const row = document.elementFromPoint(event.clientX, event.clientY)?.closest(".row");
    const time = timeAt(event.clientX);
    readout.textContent = HINT;
    for (const path of row?.querySelectorAll("path") ?? []) {
      for (const [, start, end] of path.getAttribute("d").matchAll(/M(\d+)[^H]*H(\d+)/g)) {
        if (start <= time && time < end) {
          readout.textContent = ` · ${path.dataset.name}: ${row.dataset.name} ${clock(start)} to ${clock(end)}`;
        }
      }
    }
  }

  function release() {
    pressedX = null;
    selection.hidden = true;
  }

  chart.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    pressedX = event.clientX;
    chart.setPointerCapture(event.pointerId);
    describe(event);
  });
  chart.addEventListener("pointermove", (event) => {
    if (pressedX === null) return describe(event);
    selection.hidden = false;
    selection.style.left = `${Math.min(pressedX, event.clientX) - chart.getBoundingClientRect().left}px`;
    selection.style.width = `${Math.abs(event.clientX - pressedX)}px`;
  });
  chart.addEventListener("pointerup", (event) => {
    if (pressedX !== null && Math.abs(event.clientX - pressedX) >= SHORTEST_DRAG_PX) {
      const [one, other] = [pressedX, event.clientX].map(timeAt);
      show((one + other) / 2, Math.abs(other - one));
    }
    release();
  });
  chart.addEventListener("pointercancel", release);
  chart.addEventListener("dblclick", () => show(first, Infinity));

  for (const button of document.querySelectorAll("[data-zoom]")) {
    const [shift, scale] = BUTTONS[button.dataset.zoom];
    button.addEventListener("click", () => show(from + span * (0.5 + shift), span * scale));
  }
  for (const link of document.querySelectorAll("a[data-fall]")) {
    const marker = chart.querySelector(`[data-fall="${link.dataset.fall}"]`);
    link.addEventListener("click", () => show(Number(marker.dataset.at), AROUND_FALL_S));
  }
  document.querySelector(".tools").hidden = false;
  readout.textContent = HINT;
})();
