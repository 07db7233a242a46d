// Two designs side by side, with their differences made plain.

// Fill the box with a line for each of these columns, under a heading for each row.
function compare(box, rows, headings, columns) {
  box.replaceChildren();
  const head = add(box, "div", "", { role: "row" });
  for (const text of ["", ...headings]) add(head, "div", text, { role: "columnheader" });
  for (const column of columns) {
    const line = add(box, "div", "", { role: "row" });
    add(line, "div", column.title, { role: "rowheader" });
    rows.forEach((row, side) => {
      const cell = add(line, "div", cellText(column, row), { role: "cell" });
      const k = objectives.indexOf(column);
      if (k >= 0) showStanding(cell, k, row, rows[1 - side]);
    });
  }
}

// Say by how much a design is the better in objective k, and draw how good it is there.
function showStanding(cell, k, row, rival) {
  const column = objectives[k];
  cell.classList.add("rated");
  if (minimised[row][k] < minimised[rival][k]) {
    cell.classList.add("better");
    cell.append(" ");
    const change = column.numbers[row] - column.numbers[rival];
    add(cell, "span", changeText(column, change), { class: "gain" });
  }
  const { low, span } = derived.scores;
  const shortfall = span[k] ? (minimised[row][k] - low[k]) / span[k] : 0;
  const width = 100 * Math.min(Math.max(1 - shortfall, 0.02), 1);
  const bar = add(cell, "div", "", { class: "bar", "aria-hidden": "true" });
  add(bar, "div", "", { style: `width: ${width}%` });
}

// What one design gains and gives up against another, as a sentence.
function tradeText(row, rival) {
  const gains = [];
  const losses = [];
  objectives.forEach((column, k) => {
    const change = column.numbers[row] - column.numbers[rival];
    if (!change) return;
    const side = minimised[row][k] < minimised[rival][k] ? gains : losses;
    side.push(`${changeText(column, change)} ${column.name}`);
  });
  if (!gains.length && !losses.length) return "It ties with the pick in every objective.";
  if (!gains.length) return `It gains nothing on the pick, and has ${listed(losses)}.`;
  const but = losses.length ? `, but ${listed(losses)}` : "";
  return `Against the pick it has ${listed(gains)}${but}.`;
}
