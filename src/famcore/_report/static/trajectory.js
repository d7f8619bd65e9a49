// Chooses what trajectory_views.js draws: which limbs, which stretch of time, and from where.
const SHORTEST_DRAG_PX = 8;
const RADIANS_PER_PX = 0.008;
const ARROWS_PX = { ArrowLeft: [-20, 0], ArrowRight: [20, 0], ArrowUp: [0, -20], ArrowDown: [0, 20] };

function within(limb, [from, to]) {
  const inside = ([time]) => from <= time && time <= to;
  const turns = limb.moves.flatMap((move) =>
    move.turns.map((point, index) => ({ point, number: index + 1, colour: limb.colour })),
  );
  return { ...limb, points: limb.points.filter(inside), turns: turns.filter(({ point }) => inside(point)) };
}

/** Calls `moved` with the press and the last two pointer events, and `ended` with the first and last. */
function onDrag(element, moved, ended = () => {}) {
  let [press, last] = [null, null];
  element.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    press = last = event;
    element.setPointerCapture(event.pointerId);
  });
  element.addEventListener("pointermove", (event) => {
    if (press) moved(press, last, event);
    last = event;
  });
  element.addEventListener("pointerup", (event) => {
    if (press) ended(press, event);
    press = null;
  });
  element.addEventListener("pointercancel", () => (press = null));
}

class LimbSection {
  angles = { yaw: 0.6, pitch: 0.5 };
  move = null;

  constructor(section) {
    this.section = section;
    this.noun = section.dataset.noun;
    this.limbs = JSON.parse(section.querySelector("script").textContent);
    this.whole = this.span = rangeOf(this.limbs.flatMap(({ points }) => [points[0][0], points.at(-1)[0]]));
    this.switches = [...section.querySelectorAll("input")];
    for (const name of ["solid", "top", "side", "lengths"]) this[name] = section.querySelector(`.${name} svg`);
    this.listen();
    addEventListener("resize", () => section.clientWidth !== this.drawnWidth && this.draw());
    matchMedia("print").addEventListener("change", () => this.draw());
    this.draw();
  }

  listen() {
    for (const input of this.switches) input.addEventListener("change", () => this.draw());
    for (const button of this.section.querySelectorAll("[data-step]")) {
      button.addEventListener("click", () => this.step(Number(button.dataset.step)));
    }
    onDrag(this.solid, (_, last, now) => this.turn(now.clientX - last.clientX, now.clientY - last.clientY));
    this.solid.addEventListener("keydown", (event) => {
      if (!(event.key in ARROWS_PX)) return;
      event.preventDefault();
      this.turn(...ARROWS_PX[event.key]);
    });
    const between = (...events) => rangeOf(events.map((event) => this.timeAt(event)));
    onDrag(
      this.lengths,
      (press, _, now) => this.shade(between(press, now)),
      (press, now) => {
        if (Math.abs(now.clientX - press.clientX) >= SHORTEST_DRAG_PX) this.show(between(press, now));
        else this.showMove(this.moves[press.target.dataset.index]);
      },
    );
  }

  step(direction) {
    if (!direction) return this.show(this.whole);
    const index = this.moves.findIndex(({ move }) => move === this.move?.move);
    const first = this.moves.findIndex(({ move }) => move.end > this.span[0]);
    this.showMove(this.moves.at(index < 0 ? (direction > 0 ? first : -1) : (index + direction) % this.moves.length));
  }

  showMove(entry) {
    this.show(entry ? [entry.move.start, entry.move.end] : this.whole, entry);
  }

  show(span, move = null) {
    [this.span, this.move] = [span, move];
    this.draw();
  }

  turn(acrossPx, downPx) {
    this.angles.yaw += acrossPx * RADIANS_PER_PX;
    this.angles.pitch = Math.min(Math.max(this.angles.pitch + downPx * RADIANS_PER_PX, 0.15), Math.PI / 2);
    drawSolid(this.solid, this.drawn, this.box, this.stretch, this.angles);
  }

  draw() {
    this.drawnWidth = this.section.clientWidth;
    const wanted = this.limbs.filter((_, index) => this.switches[index].checked);
    if (!wanted.includes(this.move?.limb)) this.move = null;
    this.moves = wanted.flatMap((limb) => limb.moves.map((move, index) => ({ limb, move, number: index + 1 })));
    this.moves.sort((a, b) => a.move.start - b.move.start);
    const limbs = this.move ? [this.move.limb] : wanted;
    this.drawn = limbs.map((limb) => within(limb, this.span)).filter(({ points }) => points.length);
    this.box = boxOf(this.drawn);
    this.stretch = stretchOf(this.box);
    for (const note of this.section.querySelectorAll(".stretch")) {
      note.textContent = this.stretch > 1 ? `, with heights drawn ${this.stretch} times larger` : "";
    }
    const times = `${this.span[0].toFixed(1)} to ${this.span[1].toFixed(1)} s`;
    this.section.querySelector(".showing").textContent = this.move ? this.describe(this.move) : `Showing ${times}`;
    this.turn(0, 0);
    drawFlat(this.top, this.drawn, this.box, 2, 1);
    drawFlat(this.side, this.drawn, this.box, 3, this.stretch);
    this.drawLengths();
  }

  describe({ limb, move, number }) {
    const size = `${move.length.toFixed(2)} m long, ${move.height.toFixed(2)} m high`;
    const times = `${move.start.toFixed(1)} to ${move.end.toFixed(1)} s`;
    return `${limb.name}, ${this.noun} ${number}, ${times}: ${size}${move.reliable ? "" : " (unreliable)"}`;
  }

  drawLengths() {
    const reliable = this.moves.filter(({ move }) => move.reliable);
    const longest = rangeOf((reliable.length ? reliable : this.moves).map(({ move }) => move.length))[1];
    this.lengthRange = [0, 1.2 * Math.max(longest, SMALLEST_SPAN_M)];
    const times = around(this.whole, Math.max(sizeOf(this.whole), 0.1));
    this.placeLength = drawAxes(this.lengths, ["time (s)", "length (m)"], () => [times, this.lengthRange]);
    this.chosen = add(this.lengths, "path", { class: "chosen" });
    if (this.span !== this.whole) this.shade(this.span);
    const r = this.moves.length > 300 ? 2 : 4.5;
    this.moves.forEach((entry, index) => {
      const { move, limb } = entry;
      const [cx, cy] = this.placeLength((move.start + move.end) / 2, Math.min(move.length, this.lengthRange[1]));
      const paint = { stroke: limb.colour, fill: move.reliable ? limb.colour : "white" };
      const dot = add(this.lengths, "circle", { class: "move", cx, cy, r, "data-index": index, ...paint });
      add(dot, "title", {}, this.describe(entry));
    });
  }

  shade([from, to]) {
    const [[left, bottom], [right, top]] = [this.placeLength(from, 0), this.placeLength(to, this.lengthRange[1])];
    this.chosen.setAttribute("d", `M${left},${bottom}H${right}V${top}H${left}Z`);
  }

  timeAt(event) {
    const [left, right] = this.whole.map((time) => this.placeLength(time, 0)[0]);
    const share = (event.clientX - this.lengths.getBoundingClientRect().left - left) / (right - left);
    return this.whole[0] + sizeOf(this.whole) * Math.min(Math.max(share, 0), 1);
  }
}

for (const section of document.querySelectorAll(".limbs")) new LimbSection(section);
