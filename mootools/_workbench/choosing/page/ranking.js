// The pick at the top of the page, and the table of the ranking.

const MORE_ROWS = 200;
const LONG_NAME = 30; // Characters.
// A column that only repeats the designs' names is not shown twice.
const tableColumns = [...objectives, ...others].filter((column) =>
  allRows.some((row) => column.shown[row] !== data.names[row]),
);
const settingColumns = tableColumns.filter((column) => !objectives.includes(column));

function rankedByText() {
  if (state.byAnswers) return `Ranked by your ${counted(answers().length, "answer")}.`;
  if (data.method === "control") {
    const first = controlIsMaximised ? "greatest" : "least";
    return `Ranked by ${data.columns[data.control].title}, the ${first} first.`;
  }
  if (isUnweighted()) return "All designs tie.";
  return `Ranked by the weights, with the method “${data.method}”.`;
}

function choiceText() {
  const choice = counted(derived.front.length, "design");
  return data.note + (state.limits.size ? ` Your limits leave ${choice} to choose from.` : "");
}

// As in choose.py, a sentence if the pick pays much for what hardly varies.
function steepText() {
  const { pick, front, scores } = derived;
  if (pick === null || state.byAnswers) return "";
  const own = minimised[pick];
  const isSlight = (k) => !objectives[k].time && scores.span[k] < 0.01 * Math.abs(scores.low[k]);
  const isDear = (value, k) => !objectives[k].time && own[k] - value >= 0.1 * Math.abs(value);
  const rival = front.find(
    (row) =>
      minimised[row].every((value, k) => value <= own[k] || isSlight(k)) &&
      minimised[row].some((value, k) => value && isDear(value, k)),
  );
  if (rival === undefined) return "";
  const trade = tradeText(rival, pick);
  return `The pick pays much for what hardly varies. See ${data.names[rival]}: ${trade}`;
}

function showPick() {
  const { pick } = derived;
  const inLine = (columns) => {
    const filled = columns.filter((column) => column.shown[pick] !== "");
    return filled.map((column) => cellWithName(column, pick)).join(" · ");
  };
  byId("pick").textContent = pick === null ? "none" : data.names[pick];
  const whyNone = isUnweighted() ? "Move a weight above 0." : "No design meets the limits.";
  byId("summary").textContent = pick === null ? whyNone : inLine(objectives);
  byId("settings").textContent = pick === null ? "" : inLine(settingColumns);
  byId("note").textContent = [rankedByText(), ...leftOutTexts(), choiceText(), steepText()]
    .join(" ")
    .trim();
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

// A long name is shown from the first word in which it differs from another.
function shortName(name) {
  if (name.length <= LONG_NAME) return name;
  const words = name.split(" ");
  const others = derived.best.map(({ row }) => data.names[row]).filter((other) => other !== name);
  const differs = (_, i) =>
    !others.some((o) => o.startsWith(`${words.slice(0, i + 1).join(" ")} `));
  const first = words.findIndex(differs);
  return first > 0 ? `… ${words.slice(first).join(" ")}` : name;
}

// A long text is cut short in the table. The design's details have all of it.
function addWords(line, text) {
  add(add(line, "td", "", { class: "words" }), "div", text);
}

function showTable() {
  const body = document.querySelector("tbody");
  body.replaceChildren();
  derived.best.forEach(({ row, score }, place) => {
    const line = add(body, "tr", "", { tabindex: place ? -1 : 0, "data-row": row });
    add(line, "td", place + 1);
    addWords(line, shortName(data.names[row]));
    add(line, "td", score.toPrecision(4));
    for (const column of tableColumns) {
      if (column.hasNumbers) add(line, "td", cellText(column, row));
      else addWords(line, cellText(column, row));
    }
    line.onfocus = line.onpointerenter = () => point(row);
    line.onblur = line.onpointerleave = () => point(null);
    line.onclick = () => showDetails(row);
    line.onkeydown = (event) => onRowKey(event, row);
  });
  byId("more").hidden = derived.pick === null || state.listed >= derived.front.length;
}

const headings = [
  { title: "rank", hasNumbers: true },
  { title: "design" },
  { title: "score", hasNumbers: true },
];
for (const { title, hasNumbers } of [...headings, ...tableColumns]) {
  const kind = { scope: "col", title, class: hasNumbers ? "" : "words" };
  add(add(document.querySelector("thead tr"), "th", "", kind), "div", title);
}
byId("more").onclick = () => {
  state.listed += MORE_ROWS;
  rerank();
};
listeners.push(showPick, showTable);
