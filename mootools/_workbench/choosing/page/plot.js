// What the two plots share: the designs on a canvas, the axes in SVG above it, and pointing.

const COLOURS = {
  out: "#c9cdd2",
  front: "#7d858f",
  running: "#2b7bba",
  pick: "#c85200",
  a: "#7b3294",
  b: "#00795c",
  selected: "#1d2126",
};
const REACH = 14; // Pixels within which the pointer finds a design.
const plots = [];

// A subclass has `layOut`, which draws the axes, and `path`, a design's points in pixels.
// It also has `roomFor`: so many designs are drawn solid, and more are each drawn fainter.
class Plot {
  constructor(box) {
    this.box = box;
    this.canvas = add(box, "canvas");
    this.svg = add(box, "svg");
    this.pen = this.canvas.getContext("2d");
    this.backdrop = document.createElement("canvas");
    box.onpointermove = (event) => {
      if (event.pointerType !== "touch") point(this.nearest(event), event);
    };
    box.onpointerleave = () => point(null);
    box.onclick = (event) => {
      const row = this.nearest(event);
      if (row !== null && !event.target.matches(".handle")) showDetails(row);
    };
    plots.push(this);
  }

  // Draw the axes and the crowd of designs, which changes only with the limits or the size.
  rebuild() {
    this.svg.replaceChildren();
    this.layOut();
    this.rows = this.rowsInView();
    this.paths = new Map(allRows.map((row) => [row, this.path(row)]));
    for (const canvas of [this.canvas, this.backdrop]) {
      canvas.width = Math.max(1, this.box.clientWidth * devicePixelRatio);
      canvas.height = this.box.clientHeight * devicePixelRatio || 1;
    }
    const pen = this.backdrop.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);
    const out = this.rows.filter((row) => !derived.isOnFront.has(row));
    this.crowd(pen, out, COLOURS.out);
    this.crowd(pen, derived.front, COLOURS.front);
  }

  rowsInView() {
    return allRows.filter(Axis.isInView);
  }

  draw() {
    const { pen } = this;
    pen.resetTransform();
    pen.clearRect(0, 0, this.canvas.width, this.canvas.height);
    pen.globalAlpha = 0.6;
    pen.drawImage(this.backdrop, 0, 0);
    pen.scale(devicePixelRatio, devicePixelRatio);
    this.crowd(pen, derived.running, COLOURS.running, 1.3);
    this.mark(pen, derived.pick, COLOURS.pick, 3.5);
    derived.question?.forEach((row, i) => this.markAsked(pen, row, "ab"[i]));
    for (const row of [state.selected, state.pointed]) this.mark(pen, row, COLOURS.selected, 2);
  }

  crowd(pen, rows, colour, size = 1) {
    pen.globalAlpha = Math.min(1, Math.sqrt(this.roomFor / rows.length));
    for (const row of rows) this.mark(pen, row, colour, size);
    pen.globalAlpha = 1;
  }

  mark(pen, row, colour, size) {
    if (row === null) return;
    const path = this.paths.get(row);
    Object.assign(pen, { fillStyle: colour, strokeStyle: colour, lineWidth: size });
    pen.beginPath();
    if (path.length === 1) {
      pen.arc(...path[0], 1.5 + 1.5 * size, 0, 2 * Math.PI);
      pen.fill();
    } else {
      for (const [x, y] of path) pen.lineTo(x, y);
      pen.stroke();
    }
  }

  // One of the question's two designs, which has a letter so that colour is not needed.
  markAsked(pen, row, letter) {
    pen.setLineDash([6, 4]);
    this.mark(pen, row, COLOURS[letter], 2);
    pen.setLineDash([]);
    const [x, y] = this.paths.get(row).at(-1);
    Object.assign(pen, { font: "bold 13px system-ui", strokeStyle: "#fff", lineWidth: 3 });
    const baseline = letter === "a" ? y - 5 : y + 15; // The two may lie close together.
    pen.strokeText(letter.toUpperCase(), x + 8, baseline);
    pen.fillText(letter.toUpperCase(), x + 8, baseline);
  }

  pointer(event) {
    const { left, top } = this.box.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  }

  // The row that is drawn nearest the pointer, or null.
  nearest(event) {
    const [x, y] = this.pointer(event);
    const { rows } = this;
    const gaps = rows.map((row) => gapTo(this.paths.get(row), x, y));
    const closest = argmin(gaps);
    return gaps[closest] < REACH ? rows[closest] : null;
  }
}

function gapTo(path, x, y) {
  const after = path.findIndex(([across]) => across >= x);
  if (after < 1) return Math.min(...path.map(([a, b]) => Math.hypot(a - x, b - y)));
  const [[x0, y0], [x1, y1]] = path.slice(after - 1);
  return Math.abs(y0 + ((y1 - y0) * (x - x0)) / (x1 - x0) - y);
}

// Mark this row in the plots, and name it beside the pointer if there is an event.
function point(row, event) {
  const tip = byId("tip");
  tip.hidden = row === null || !event;
  if (!tip.hidden) {
    const values = objectives.map((column) => `${column.title}: ${cellText(column, row)}`);
    tip.textContent = [data.names[row], ...values].join("\n");
    const left = Math.min(event.clientX + 12, innerWidth - tip.offsetWidth - 16);
    tip.style.left = `${Math.max(0, left)}px`;
    tip.style.top = `${event.clientY + 12}px`;
  }
  if (row !== state.pointed) {
    state.pointed = row;
    for (const plot of plots) plot.draw();
  }
}

function rebuildPlots() {
  for (const plot of plots) {
    plot.rebuild();
    plot.draw();
  }
}

function showLegend() {
  const keys = [
    ["pick", "the pick"],
    ["running", state.byAnswers ? "still in the running" : "the runners-up"],
    ["front", "other designs"],
  ];
  if (derived.front.length < allRows.length) keys.push(["out", "dominated, or beyond a limit"]);
  if (derived.question) keys.push(["a", "A"], ["b", "B"]);
  byId("legend").replaceChildren();
  for (const [colour, text] of keys) {
    add(byId("legend"), "span", text, { class: "key", style: `--key: ${COLOURS[colour]}` });
  }
}

let drawn = [];
listeners.push(() => {
  const wanted = [derived.front, state.axes.x, state.axes.y, state.showsOthers];
  if (wanted.every((part, i) => part === drawn[i])) plots.forEach((plot) => plot.draw());
  else rebuildPlots();
  drawn = wanted;
  showLegend();
});
