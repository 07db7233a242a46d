// The pick at the top of the page, and the table of the ranking.

const MORE_ROWS = 200;
// A column that only repeats the designs' names is not shown twice.
const tableColumns = [...objectives, ...others].filter((column) =>
  allRows.some((row) => column.shown[row] !== data.names[row]),
);

function rankedByText() {
  if (state.byAnswers) return `Ranked by your ${counted(answers().length, "answer")}.`;
  if (data.method === "control") return `Ranked by ${data.columns[data.control].title}.`;
  if (!sum(state.weights)) return "No weight is above 0, so all designs tie.";
  return `Ranked by the weights, with the method “${data.method}”.`;
}

function showPick() {
  const { pick } = derived;
  if (pick === null) {
    byId("pick").textContent = "none";
    byId("summary").textContent = "No design meets the limits.";
  } else {
    byId("pick").textContent = data.names[pick];
    const values = objectives.map((c) => `${c.name} ${cellText(c, pick)} ${c.unit}`.trim());
    byId("summary").textContent = values.join(" · ");
  }
  const choice = counted(derived.front.length, "design");
  const left = state.limits.size ? ` Your limits leave ${choice} to choose from.` : "";
  byId("note").textContent = `${data.note}${left} ${rankedByText()}`;
}

// The table is one stop for the Tab key. Within it the arrow keys move, and Enter opens a row.
function onRowKey(event, row) {
  const { nextElementSibling, previousElementSibling } = event.currentTarget;
  const neighbour = { ArrowDown: nextElementSibling, ArrowUp: previousElementSibling }[event.key];
  if (neighbour) neighbour.focus();
  else if (event.key === "Enter" || event.key === " ") showDetails(row);
  else return;
  event.preventDefault();
}

function showTable() {
  const body = document.querySelector("tbody");
  body.replaceChildren();
  derived.best.forEach(({ row, score }, place) => {
    const line = add(body, "tr", "", { tabindex: place ? -1 : 0, "data-row": row });
    const cells = tableColumns.map((column) => cellText(column, row));
    for (const text of [place + 1, data.names[row], score.toPrecision(4), ...cells]) {
      add(line, "td", text);
    }
    line.onfocus = line.onpointerenter = () => point(row);
    line.onblur = line.onpointerleave = () => point(null);
    line.onclick = () => showDetails(row);
    line.onkeydown = (event) => onRowKey(event, row);
  });
  byId("more").hidden = state.listed >= derived.front.length;
}

for (const text of ["rank", "design", "score", ...tableColumns.map((column) => column.title)]) {
  add(document.querySelector("thead tr"), "th", text, { scope: "col" });
}
byId("more").onclick = () => {
  state.listed += MORE_ROWS;
  rerank();
};
listeners.push(showPick, showTable);
