"use strict";
// The scores repeat those of scores.py, and a test in a browser holds the two together.
const $ = (id) => document.getElementById(id);
const data = JSON.parse($("data").textContent);
const m = data.weights.length, all = data.names.map((_, i) => i), weights = [...data.weights];
const sum = (values) => values.reduce((a, b) => a + b, 0);
const ORANGE = "#d55e00", BLUE = "#0072b2", PAGE = 50;
let best = [], listed = PAGE, pointed = null;

function stressAt(w) {
  const phi = 0.75 * (1 - w) ** 2 + 2 * (1 - w) + 0.002, psi = phi + 4 * w - 2;
  const xi = 1 + Math.tan((Math.PI * (w - 0.5)) / 1.008) / Math.tan(Math.PI / 2.016);
  const full = Math.tan((Math.PI * (1 - w)) / phi);
  return (x) => x <= w ? (w / 2) * Math.tan((Math.PI * (w - x)) / psi) + xi
    : xi * (1 - Math.tan((Math.PI * (x - w)) / phi) / full);
}

function scorer(w) {
  const curves = w.map(stressAt), stresses = (d) => d.map((v, k) => curves[k](1 - v));
  if (data.method === "balanced") return (d) => { const s = Math.max(...stresses(d)); return s / (1 + s); };
  if (data.method === "wsfm")
    return (d) => sum(stresses(d).map((a, k, g) => sum(g.slice(k + 1).map((b) => Math.abs(a - b)))));
  if (data.method === "reference_point") return (d) => Math.sqrt(sum(d.map((v, k) => w[k] * (v - data.point[k]) ** 2)));
  return (d) => {
    const terms = d.map((v, k) => w[k] * v), top = Math.max(...terms);
    return data.p && top ? top * sum(terms.map((t) => (t / top) ** data.p)) ** (1 / data.p) : top;
  };
}

// The first `count` designs as [row, score]. Poor trades are looked for only as far down as is shown.
function rank(count) {
  const used = weights.filter((_, k) => data.varies[k]), w = used.map((v) => v / sum(used));
  const score = data.method === "control" ? data.control : sum(used) ? data.d.map(scorer(w)) : all.map(() => 0);
  const balanced = data.method === "balanced" && sum(used) > 0;
  const total = data.d.map((d) => (balanced ? sum(d.map((v, k) => v * w[k])) : 0));
  const order = [...all].sort((a, b) => score[a] - score[b] || total[a] - total[b] || a - b);
  const traded = balanced ? data.d.map((d, i) => d.map((v) => v + data.trade * total[i])) : [];
  const beats = (a, b) => total[a] <= total[b] && traded[a].every((v, k) => v <= traded[b][k])
    && traded[a].some((v, k) => v < traded[b][k]);
  const fair = [], poor = [];
  for (const i of order) {
    if (fair.length === count) break;
    if (balanced && data.trade && order.some((j) => beats(j, i))) poor.push([i, score[i] + 1]);
    else fair.push([i, score[i]]);
  }
  return fair.concat(poor).slice(0, count);
}

function add(parent, tag, text = "") {
  return Object.assign(parent.appendChild(document.createElement(tag)), { textContent: text });
}

const ends = weights.map((_, k) => [Math.min, Math.max].map((f) => f(...data.values.map((row) => row[k]))));
const share = (v, k) => (ends[k][1] > ends[k][0] ? (v - ends[k][0]) / (ends[k][1] - ends[k][0]) : 0.5);
const short = (v) => (Math.abs(v) >= 1e6 ? v.toExponential(2) : String(+v.toPrecision(4)));

// A plot draws its axes and every design once, and only the highlights when a weight moves.
class Plot {
  constructor(canvas, place, axes) {
    Object.assign(this, { canvas, place, axes, pen: canvas.getContext("2d", { willReadFrequently: true }) });
    canvas.onpointermove = canvas.onpointerdown = (e) => point(this.nearest(e.offsetX, e.offsetY), e.clientX, e.clientY);
    canvas.onpointerleave = () => point(null);
  }
  layOut() {
    const { canvas, pen } = this, [width, height] = [canvas.clientWidth, canvas.clientHeight];
    Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
    pen.scale(devicePixelRatio, devicePixelRatio);
    Object.assign(pen, { font: "12px system-ui, sans-serif", fillStyle: "#333", strokeStyle: "#888" });
    this.axes(pen, width, height);
    this.paths = data.values.map((row) => this.place(row, width, height));
    pen.globalAlpha = Math.max(0.08, Math.min(0.8, 8 / Math.sqrt(all.length)));
    for (const i of all) this.mark(i, "#888", 1);
    pen.globalAlpha = 1;
    this.background = width ? pen.getImageData(0, 0, canvas.width, canvas.height) : null;
  }
  mark(i, colour, size) {
    const { pen } = this, path = this.paths[i];
    Object.assign(pen, { fillStyle: colour, strokeStyle: colour, lineWidth: size });
    pen.beginPath();
    if (path.length > 1) { path.forEach(([x, y]) => pen.lineTo(x, y)); pen.stroke(); }
    else { pen.arc(...path[0], 1.5 + 1.5 * size, 0, 7); pen.fill(); }
  }
  draw() {
    if (!this.background) return;
    this.pen.putImageData(this.background, 0, 0);
    for (const [i] of best.slice(1, 10)) this.mark(i, BLUE, 1.5);
    this.mark(best[0][0], ORANGE, 3.5);
    if (pointed !== null) this.mark(pointed, "#000", 2);
  }
  nearest(x, y) {
    const gaps = this.paths.map((path) => {
      const k = path.findIndex(([px]) => px >= x), [a, b] = [path[k - 1], path[k]];
      if (a) return Math.abs(a[1] + ((b[1] - a[1]) * (x - a[0])) / (b[0] - a[0]) - y);
      return Math.min(...path.map(([px, py]) => Math.hypot(px - x, py - y)));
    });
    const least = Math.min(...gaps);
    return least < 15 ? gaps.indexOf(least) : null;
  }
}

const across = (t, width) => 72 + t * (width - 104), up = (t, height) => height - 44 - t * (height - 62);
const column = (k, width) => 36 + (k * (width - 72)) / (m - 1);
function write(pen, text, x, y, align, room) { pen.textAlign = align; pen.fillText(text, x, y, room); }

const plots = [new Plot($("scatter"),
  (row, w, h) => [[across(share(row[$("x").value], $("x").value), w), up(share(row[$("y").value], $("y").value), h)]],
  (pen, w, h) => {
    pen.strokeRect(64, 10, w - 88, h - 46);
    for (const t of [0, 0.5, 1]) {
      const at = (id) => short(ends[$(id).value][0] * (1 - t) + ends[$(id).value][1] * t);
      write(pen, at("x"), across(t, w), h - 21, "center");
      write(pen, at("y"), 60, up(t, h) + 4, "right");
    }
    write(pen, data.columns[$("x").value], across(0.5, w), h - 4, "center", w - 20);
  })];
$("many").hidden = m < 3;
if (m > 2) plots.push(new Plot($("parallel"),
  (row, w, h) => row.map((v, k) => [column(k, w), up(data.signs[k] > 0 ? 1 - share(v, k) : share(v, k), h)]),
  (pen, w, h) => ends.forEach((pair, k) => {
    const [good, bad] = data.signs[k] > 0 ? pair : [pair[1], pair[0]], x = column(k, w), room = Math.min(70, w / m);
    pen.strokeRect(x, 18, 0, h - 62);
    write(pen, short(good), x, 12, "center", room);
    write(pen, short(bad), x, h - 28, "center", room);
    write(pen, data.columns[k], x, h - 10, "center", room);
  })));

function point(i, x, y) {
  pointed = i;
  $("tip").hidden = i === null || x === undefined;
  if (!$("tip").hidden) {
    $("tip").textContent = [data.names[i], ...weights.map((_, k) => `${data.columns[k]}: ${data.cells[i][k]}`)].join("\n");
    $("tip").style.left = `${Math.max(0, Math.min(x + 12, innerWidth - $("tip").offsetWidth))}px`;
    $("tip").style.top = `${y + 12}px`;
  }
  plots.forEach((plot) => plot.draw());
}

// A column that only repeats the designs' names is not shown twice.
const shown = data.columns.map((_, k) => k).filter((k) => all.some((i) => data.cells[i][k] !== data.names[i]));
function update() {
  best = rank(listed);
  $("pick").textContent = data.names[best[0][0]] + (sum(weights) ? "" : " (no weight is above 0, so all designs tie)");
  outputs.forEach((output, k) => (output.value = (weights[k] / (sum(weights) || 1)).toFixed(2)));
  const body = document.querySelector("tbody");
  body.replaceChildren();
  best.forEach(([i, score], place) => {
    const row = add(body, "tr");
    for (const text of [place + 1, data.names[i], ...shown.map((k) => data.cells[i][k]), score.toPrecision(4)]) add(row, "td", text);
    Object.assign(row, { tabIndex: 0, onfocus: () => point(i), onpointerenter: () => point(i) });
    row.onblur = row.onpointerleave = () => point(null);
  });
  $("more").hidden = listed >= all.length;
  plots.forEach((plot) => plot.draw());
}

const outputs = weights.map((weight, k) => {
  const label = add($("sliders"), "label", `${data.columns[k]} (${data.signs[k] > 0 ? "less" : "more"} is better)`);
  const slider = Object.assign(document.createElement("input"), { type: "range", id: `weight${k}`, min: 0, max: 1, step: 0.01 });
  const output = add(label, "output");
  Object.assign(label, { htmlFor: slider.id }).appendChild(slider).value = weight;
  slider.oninput = () => { weights[k] = +slider.value; update(); };
  for (const id of ["x", "y"]) add($(id), "option", data.columns[k]).value = k;
  return output;
});
for (const text of ["rank", "design", ...shown.map((k) => data.columns[k]), "score"]) add(document.querySelector("thead tr"), "th", text);
$("note").textContent = `${data.note} Move a weight to say how much its objective matters. Ranked by: ${data.method}.`;
$("y").value = Math.min(1, m - 1);
$("more").onclick = () => { listed += PAGE * 4; update(); };
const layOut = () => { plots.forEach((plot) => plot.layOut()); update(); };
$("x").onchange = $("y").onchange = layOut;
layOut();
new ResizeObserver(layOut).observe($("scatter"));  // In a notebook the page may start out hidden.
