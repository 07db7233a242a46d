// The parallel coordinates, along whose axes the reader drags to set limits.

const PARALLEL = { top: 44, bottom: 10 }; // Margins, in pixels.
const NARROWEST = 76; // Pixels for each axis. With less room, the plot scrolls.
const HANDLE = 36; // The width in pixels of the strip that can be dragged.
const LEAST_DRAG = 4; // Pixels. A shorter drag is a click, and clears the limit.
const LIMIT_STEPS = 200; // A dragged limit is rounded to about this many on an axis.

function axisColumns() {
  const more = state.showsOthers ? others.filter((column) => column.isAxis) : [];
  return [...objectives, ...more];
}

class Parallel extends Plot {
  roomFor = 50;

  across(k) {
    return ((k + 0.5) * this.box.clientWidth) / this.axes.length;
  }

  get height() {
    return this.box.clientHeight - PARALLEL.top - PARALLEL.bottom;
  }

  up(axis, value) {
    return PARALLEL.top + (1 - axis.share(value)) * this.height;
  }

  path(row) {
    return this.axes.map((axis, k) => [this.across(k), this.up(axis, axis.column.numbers[row])]);
  }

  layOut() {
    byId("variables").checked = state.showsOthers;
    byId("lines").classList.toggle("whole", state.showsOthers);
    for (const handle of this.box.querySelectorAll(".handle")) handle.remove();
    // An objective has its best value at the top.
    this.axes = axisColumns().map(
      (c, k) => new Axis(c, k < objectives.length && data.signs[k] > 0),
    );
    const widths = this.axes.map((axis) => axis.labelWidth + DIGIT);
    this.box.style.minWidth = `${Math.max(NARROWEST, ...widths) * this.axes.length}px`;
    this.axes.forEach((axis, k) => this.drawAxis(axis, this.across(k)));
  }

  drawAxis(axis, x) {
    const { svg } = this;
    const { top } = PARALLEL;
    const { name, unit, title } = axis.column;
    const room = Math.floor(this.box.clientWidth / this.axes.length / CHARACTER);
    const short = name.length > room ? `${name.slice(0, room - 1)}…` : name;
    add(svg, "text", short, { x, y: 14, "text-anchor": "middle", class: "title" });
    add(svg, "text", unit, { x, y: 29, "text-anchor": "middle" });
    add(svg, "line", "", { x1: x, x2: x, y1: top, y2: top + this.height, class: "axis" });
    // A long label lies across its axis, where it has twice the room.
    const fitsBeside = axis.labelWidth + 5 <= this.box.clientWidth / this.axes.length / 2;
    const place = fitsBeside ? { x: x - 5, "text-anchor": "end" } : { x, "text-anchor": "middle" };
    for (const tick of axis.ticks()) {
      const y = this.up(axis, tick);
      add(svg, "line", "", { x1: x - 3, x2: x, y1: y, y2: y, class: "axis" });
      add(svg, "text", axis.label(tick), { ...place, y: y + 4 });
    }

    const brush = add(svg, "rect", "", { x: x - 5, width: 10, height: 0, class: "brush" });
    const limit = state.limits.get(axis.column);
    if (limit) {
      const ends = [limit.low ?? axis.low, limit.high ?? axis.high];
      this.stretch(
        brush,
        ends.map((value) => this.up(axis, value)),
      );
    }
    const style =
      `left: ${x - HANDLE / 2}px; top: ${top - 8}px; ` +
      `width: ${HANDLE}px; height: ${this.height + 16}px`;
    const handle = add(this.box, "div", "", {
      style,
      class: "handle",
      title: `Drag to limit ${title}. Click to clear.`,
    });
    handle.onpointerdown = (event) => {
      // A finger that moves along an axis means to scroll. Its owner types the limits.
      if (event.pointerType !== "touch") this.drag(event, axis, brush);
    };
  }

  stretch(brush, ends) {
    const within = (y) => Math.min(Math.max(y, PARALLEL.top), PARALLEL.top + this.height);
    const [from, to] = ends.map(within);
    brush.setAttribute("y", Math.min(from, to));
    brush.setAttribute("height", Math.abs(to - from));
  }

  drag(start, axis, brush) {
    const handle = start.target;
    const [, from] = this.pointer(start);
    handle.setPointerCapture(start.pointerId);
    handle.onpointermove = (event) => {
      event.stopPropagation();
      this.stretch(brush, [from, this.pointer(event)[1]]);
    };
    handle.onpointercancel = rebuildPlots;
    handle.onpointerup = (event) => {
      handle.onpointermove = handle.onpointerup = null;
      const [, to] = this.pointer(event);
      if (Math.abs(to - from) < LEAST_DRAG) setLimit(axis.column, null, null);
      else setLimit(axis.column, ...this.limitBetween(axis, from, to));
    };
  }

  // The round values at two heights, the lower first. An end beyond all designs is null.
  limitBetween(axis, from, to) {
    const step = axis.roundStep(LIMIT_STEPS);
    const valueAt = (y) => toStep(axis.valueAt(1 - (y - PARALLEL.top) / this.height), step);
    const [low, high] = [valueAt(from), valueAt(to)].sort((a, b) => a - b);
    return [low <= axis.least ? null : low, high >= axis.most ? null : high];
  }
}

new Parallel(byId("parallel"));
byId("more-axes").hidden = !others.some((column) => column.isAxis);
byId("variables").onchange = (event) => {
  state.showsOthers = event.target.checked;
  rerank();
};
