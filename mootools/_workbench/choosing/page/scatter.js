// The scatter plot of any two columns.

const SCATTER = { title: 26, top: 12, bottom: 42 }; // Margins, in pixels.

class Scatter extends Plot {
  roomFor = 400;

  constructor(box) {
    super(box);
    this.choices = [...objectives, ...others.filter((column) => column.isAxis)];
    for (const id of ["x", "y"]) {
      for (const column of this.choices) add(byId(id), "option", column.title);
      byId(id).onchange = () => {
        state.axes[id] = byId(id).selectedIndex;
        rerank();
      };
    }
  }

  across(value) {
    const width = this.box.clientWidth - this.left - this.right;
    return this.left + this.x.share(value) * width;
  }

  up(value) {
    const height = this.box.clientHeight - SCATTER.top - SCATTER.bottom;
    return SCATTER.top + (1 - this.y.share(value)) * height;
  }

  path(row) {
    return [[this.across(this.x.column.numbers[row]), this.up(this.y.column.numbers[row])]];
  }

  // Dominated designs are drawn too, where they fall within the axes.
  rowsInView() {
    const isOn = (axis, row) => Math.abs(axis.share(axis.column.numbers[row]) - 0.5) <= 0.5;
    return allRows.filter((row) => isOn(this.x, row) && isOn(this.y, row));
  }

  layOut() {
    for (const id of ["x", "y"]) {
      byId(id).selectedIndex = Math.min(state.axes[id], this.choices.length - 1);
      this[id] = new Axis(this.choices[byId(id).selectedIndex]);
    }
    this.left = Math.max(SCATTER.title + this.y.labelWidth, this.x.labelWidth / 2);
    this.right = Math.max(12, this.x.labelWidth / 2);
    const { svg } = this;
    const [left, right] = [this.x.low, this.x.high].map((value) => this.across(value));
    const [bottom, top] = [this.y.low, this.y.high].map((value) => this.up(value));
    const centred = { "text-anchor": "middle" };

    const ticks = this.x.ticks();
    const every = Math.ceil(
      ((this.x.labelWidth + DIGIT) * ticks.length) / Math.max(right - left, 1),
    );
    ticks.forEach((tick, i) => {
      const x = this.across(tick);
      add(svg, "line", "", { x1: x, x2: x, y1: top, y2: bottom, class: "grid" });
      if (i % every === 0) add(svg, "text", this.x.label(tick), { x, y: bottom + 15, ...centred });
    });
    for (const tick of this.y.ticks()) {
      const y = this.up(tick);
      add(svg, "line", "", { x1: left, x2: right, y1: y, y2: y, class: "grid" });
      add(svg, "text", this.y.label(tick), { x: left - 5, y: y + 4, "text-anchor": "end" });
    }
    add(svg, "path", "", { d: `M${left},${top}V${bottom}H${right}`, fill: "none", class: "axis" });

    const title = { class: "title", ...centred };
    add(svg, "text", this.x.column.title, { x: (left + right) / 2, y: bottom + 34, ...title });
    const upright = `translate(11,${(top + bottom) / 2}) rotate(-90)`;
    add(svg, "text", this.y.column.title, { transform: upright, ...title });
  }
}

new Scatter(byId("scatter"));
