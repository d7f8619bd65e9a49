// Draws limb paths as SVG. A point is [time, x, y, z, reliable].
"use strict";
const AXIS_NAMES = [null, "forward (m)", "left (m)", "up (m)"];
const MARGIN_PX = { left: 56, right: 14, top: 12, bottom: 38 };
const SMALLEST_SPAN_M = 0.1;
const MOST_NUMBERED_TURNS = 40;

function add(parent, tag, attributes, text) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const name in attributes) element.setAttribute(name, attributes[name]);
  if (text !== undefined) element.textContent = text;
  return parent.appendChild(element);
}

function emptied(svg) {
  const box = svg.getBoundingClientRect();
  const [width, height] = [Math.max(box.width, 200), Math.max(box.height, 100)]; // zero while hidden
  svg.replaceChildren();
  svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
  return [width, height];
}

const sizeOf = ([low, high]) => high - low;
const middleOf = ([low, high]) => (low + high) / 2;
const around = (range, size) => [middleOf(range) - size / 2, middleOf(range) + size / 2];

function rangeOf(values) {
  const range = values.reduce(([a, b], v) => [Math.min(a, v), Math.max(b, v)], [Infinity, -Infinity]);
  return values.length ? range : [0, 0];
}

/** The range of each coordinate, indexed like a point. */
function boxOf(limbs) {
  const points = limbs.flatMap((limb) => limb.points);
  const ranges = [0, 1, 2, 3].map((axis) => rangeOf(points.map((point) => point[axis])));
  return ranges.map((range) => around(range, Math.max(sizeOf(range), SMALLEST_SPAN_M)));
}

/** A foot rises by centimetres over metres of walking, which would not show at one scale. */
function stretchOf(box) {
  const room = Math.max(sizeOf(box[1]), sizeOf(box[2])) / 4 / sizeOf(box[3]);
  return [10, 5, 2].find((factor) => factor <= room) ?? 1;
}

function stepFor(size, most) {
  const power = 10 ** Math.floor(Math.log10(size / most));
  return power * [1, 2, 5, 10].find((factor) => factor * power * most >= size);
}

function ticksIn([low, high], step) {
  const first = Math.ceil(low / step - 1e-6);
  const count = Math.floor(high / step + 1e-6) - first + 1;
  return Array.from({ length: count }, (_, i) => Number(((first + i) * step).toPrecision(10)));
}

function drawLine(svg, [x1, y1], [x2, y2]) {
  add(svg, "line", { class: "grid", x1, y1, x2, y2 });
}

/** The pieces that are, or are not, reliable. Points within a pixel of the last are left out. */
function outline(points, place, reliable) {
  const parts = [];
  let pen = null;
  for (let i = 1; i < points.length; i++) {
    if (Boolean(points[i - 1][4] && points[i][4]) !== reliable) {
      pen = null;
      continue;
    }
    if (!pen) parts.push(`M${(pen = place(points[i - 1])).map((v) => v.toFixed(1))}`);
    const next = place(points[i]);
    if (Math.abs(next[0] - pen[0]) + Math.abs(next[1] - pen[1]) < 1) continue;
    parts.push(`L${(pen = next).map((v) => v.toFixed(1))}`);
  }
  return parts.join("");
}

function drawPaths(svg, limbs, place) {
  for (const { points, colour } of limbs) {
    add(svg, "path", { class: "trace", stroke: colour, d: outline(points, place, true) });
    add(svg, "path", { class: "trace doubtful", stroke: colour, d: outline(points, place, false) });
    const [x, y] = place(points[0]);
    add(svg, "rect", { x: x - 4, y: y - 4, width: 8, height: 8, fill: colour });
  }
  const turns = limbs.flatMap((limb) => limb.turns);
  const numbered = turns.length <= MOST_NUMBERED_TURNS;
  for (const { point, number, colour } of turns) {
    const [x, y] = place(point);
    const circle = add(svg, "circle", { class: "turn", cx: x, cy: y, r: numbered ? 8 : 2, stroke: colour });
    add(circle, "title", {}, `Turning point at ${point[0].toFixed(2)} s`);
    if (numbered) add(svg, "text", { class: "number", x, y }, number);
  }
}

/** Draws the grid and its labels, and gives the function from values to pixels. */
function drawAxes(svg, names, rangesFor) {
  const [width, height] = emptied(svg);
  const { left, top } = MARGIN_PX;
  const [right, bottom] = [width - MARGIN_PX.right, height - MARGIN_PX.bottom];
  const [across, up] = rangesFor(right - left, bottom - top);
  const place = (a, b) => [
    left + ((a - across[0]) / sizeOf(across)) * (right - left),
    bottom - ((b - up[0]) / sizeOf(up)) * (bottom - top),
  ];
  for (const tick of ticksIn(across, stepFor(sizeOf(across), (right - left) / 55))) {
    drawLine(svg, place(tick, up[0]), place(tick, up[1]));
    add(svg, "text", { x: place(tick, 0)[0], y: bottom + 11 }, tick);
  }
  for (const tick of ticksIn(up, stepFor(sizeOf(up), (bottom - top) / 24))) {
    drawLine(svg, place(across[0], tick), place(across[1], tick));
    add(svg, "text", { class: "end", x: left - 6, y: place(0, tick)[1] }, tick);
  }
  add(svg, "text", { x: (left + right) / 2, y: height - 9 }, names[0]);
  add(svg, "text", { transform: `translate(8 ${(top + bottom) / 2}) rotate(-90)` }, names[1]);
  return place;
}

/** Forward runs across the view, and `axis` up it. */
function drawFlat(svg, limbs, box, axis, stretch) {
  const place = drawAxes(svg, [AXIS_NAMES[1], AXIS_NAMES[axis]], (width, height) => {
    const metresPerPixel = 1.12 * Math.max(sizeOf(box[1]) / width, (stretch * sizeOf(box[axis])) / height);
    return [around(box[1], metresPerPixel * width), around(box[axis], (metresPerPixel * height) / stretch)];
  });
  drawPaths(svg, limbs, (point) => place(point[1], point[axis]));
}

/** A parallel projection, with a floor on which the paths cast shadows. */
function drawSolid(svg, limbs, box, stretch, { yaw, pitch }) {
  const [width, height] = emptied(svg);
  const step = stepFor(Math.max(sizeOf(box[1]), sizeOf(box[2]), stretch * sizeOf(box[3])), width / 65);
  const [xs, ys] = [box[1], box[2]].map(([low, high]) => [
    step * Math.floor(low / step + 0.05),
    step * Math.max(Math.ceil(high / step - 0.05), Math.floor(low / step + 0.05) + 1),
  ]);
  const zs = box[3];
  const floor = zs[0];
  // The scale allows for any yaw, so that the paths keep their size as they turn.
  const diagonal = Math.hypot(sizeOf(xs), sizeOf(ys));
  const tall = diagonal * Math.abs(Math.sin(pitch)) + stretch * sizeOf(zs) * Math.cos(pitch);
  const scale = Math.min((width - 80) / diagonal, (height - 90) / tall);
  const [cos, sin] = [Math.cos(yaw), Math.sin(yaw)];
  const place = (x, y, z) => {
    const [a, b, c] = [x - middleOf(xs), y - middleOf(ys), stretch * (z - middleOf(zs))];
    const rise = (a * sin + b * cos) * Math.sin(pitch) + c * Math.cos(pitch);
    return [width / 2 + scale * (a * cos - b * sin), height / 2 - scale * rise];
  };
  const label = ([x, y], text, rest = {}) => add(svg, "text", { x, y, ...rest }, text);

  // Labels go outside the two edges of the floor that are nearest to the viewer.
  const outside = (range, side, pixels) => (side > 0 ? range[0] - pixels / scale : range[1] + pixels / scale);
  for (const x of ticksIn(xs, step)) {
    drawLine(svg, place(x, ys[0], floor), place(x, ys[1], floor));
    label(place(x, outside(ys, cos, 22), floor), x);
  }
  for (const y of ticksIn(ys, step)) {
    drawLine(svg, place(xs[0], y, floor), place(xs[1], y, floor));
    label(place(outside(xs, sin, 22), y, floor), y);
  }
  label(place(middleOf(xs), outside(ys, cos, 80), floor), AXIS_NAMES[1]);
  const [nameX, nameY] = place(outside(xs, sin, 70), middleOf(ys), floor);
  label([Math.min(Math.max(nameX, 26), width - 26), nameY], AXIS_NAMES[2]);

  const farCorner = [outside(xs, -sin, 0), outside(ys, -cos, 0)];
  const [poleX, poleY] = place(...farCorner, zs[1]);
  const polePx = place(...farCorner, floor)[1] - poleY;
  if (polePx > 20) {
    drawLine(svg, place(...farCorner, floor), [poleX, poleY]);
    label([poleX, poleY - 16], AXIS_NAMES[3]);
    for (const z of ticksIn(zs, stepFor(sizeOf(zs), polePx / 20))) {
      label([poleX - 5, place(...farCorner, z)[1]], z, { class: "end" });
    }
  }
  for (const { points } of limbs) {
    add(svg, "path", { class: "shadow", d: outline(points, ([, x, y]) => place(x, y, floor), true) });
  }
  drawPaths(svg, limbs, ([, x, y, z]) => place(x, y, z));
}
