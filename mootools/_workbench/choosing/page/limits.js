// The limits in words, and as fields for those who use a keyboard or want exact values.

const SIDES = { low: "from", high: "up to" };
let beingTyped = null; // This field must not be redrawn.
const limitFields = new Map(); // From a column to its field for each side.

// One side of a limit as the reader gave it. What is applied may be a little wider.
function sideText(column, limit, side) {
  return limit[side] === null ? "" : amountText(column, limit.typed?.[side] ?? limit[side]);
}

function limitText(column, limit) {
  if (limit.text) return `${column.title} is ${limit.text}`;
  if (limit.low === limit.high) return `${column.title} is ${sideText(column, limit, "low")}`;
  const parts = Object.keys(SIDES)
    .filter((side) => limit[side] !== null)
    .map((side) => {
      // A strict limit, such as x < 79, comes as the very next float to its number.
      const round = Number(limit[side].toPrecision(15));
      const isStrict = !limit.typed && (side === "low" ? round < limit.low : round > limit.high);
      const strictly = side === "low" ? "above" : "below";
      return `${isStrict ? strictly : SIDES[side]} ${sideText(column, limit, side)}`;
    });
  return `${column.title} ${parts.join(" ")}`;
}

function ownLimitTexts() {
  return [...state.limits].map(([column, limit]) => limitText(column, limit));
}

// Sentences on the rows that were left out before the page was made.
function leftOutTexts() {
  const given = data.limits.map((limit) => limitText(data.columns[limit.column], limit));
  const texts = [];
  if (given.length) {
    texts.push(
      `The page was made with the limits: ${given.join("; ")}. ` +
        `They set aside ${counted(data.setAside, "design")}.`,
    );
  }
  if (data.skipped)
    texts.push(`It leaves out ${counted(data.skipped, "row")} for lack of a number.`);
  return texts;
}

// The bound that keeps every design which is shown with this value, whatever its further digits.
function widened(column, side, value) {
  const isWholeDay = column.time === "date" && value % SECONDS_A_DAY === 0;
  const alike = column.numbers.filter((own, row) => {
    if (own === null) return false;
    if (isWholeDay) return own >= value && own < value + SECONDS_A_DAY;
    return column.isNumber[row]
      ? Number(column.shown[row]) === value
      : Math.abs(own - value) < 1e-3;
  });
  return (side === "low" ? Math.min : Math.max)(value, ...alike);
}

function typeLimit(column, side, text) {
  const limit = state.limits.get(column) ?? { low: null, high: null };
  const value = text.trim() ? readAmount(column, text) : null;
  if (Number.isNaN(value)) {
    rerank(); // The field shows again what is applied.
    const example = cellText(
      column,
      column.numbers.findIndex((own) => own !== null),
    );
    const error = byId("limit-error");
    error.textContent =
      `“${text}” has no clear meaning for ${column.title}, so that limit is as it was. ` +
      `Write it like ${example}.`;
    const [[, field]] = limitFields.get(column);
    field.parentElement.after(error);
    error.scrollIntoView({ block: "nearest" });
    return;
  }
  const bounds = { ...limit, [side]: value === null ? null : widened(column, side, value) };
  setLimit(column, bounds.low, bounds.high, { ...limit.typed, [side]: value });
}

for (const column of [...objectives, ...others.filter((other) => other.hasNumbers)]) {
  const line = add(byId("limits"), "div");
  add(line, "span", column.title);
  const fields = Object.entries(SIDES).map(([side, placeholder]) => {
    const label = { "aria-label": `${column.title}, ${placeholder}`, placeholder };
    const field = add(line, "input", "", { type: "text", autocomplete: "off", ...label });
    // A limit applies as it is typed, so that the page always names the design that it would save.
    let before;
    const undo = () => (before ? state.limits.set(column, before) : state.limits.delete(column));
    field.oninput = () => {
      if (beingTyped !== field) before = state.limits.get(column);
      beingTyped = field;
      undo();
      if (field.value.trim() && Number.isNaN(readAmount(column, field.value))) limitsChanged();
      else typeLimit(column, side, field.value);
    };
    field.onblur = field.onchange = () => {
      if (beingTyped !== field) return;
      beingTyped = null;
      typeLimit(column, side, field.value);
    };
    return [side, field];
  });
  limitFields.set(column, fields);
}

// Leaving a field may show an error, which moves a button between its press and its release.
// So a press leaves the focus where it is, and the limit is judged just before the click acts.
const isTyping = (event) =>
  byId("limits").contains(document.activeElement) && event.target.closest("button");
addEventListener("mousedown", (event) => {
  if (isTyping(event)) event.preventDefault();
});
addEventListener(
  "click",
  (event) => {
    if (!isTyping(event)) return;
    byId("limit-error").textContent = "";
    document.activeElement.blur();
    if (byId("limit-error").textContent) event.stopPropagation();
  },
  { capture: true },
);

byId("clear-limits").onclick = () => {
  state.limits.clear();
  limitsChanged();
  byId("limits-box").firstElementChild.focus(); // The button is now disabled.
};

listeners.push(() => {
  for (const [column, fields] of limitFields) {
    const limit = state.limits.get(column);
    for (const [side, field] of fields) {
      if (field !== beingTyped) field.value = limit ? sideText(column, limit, side) : "";
    }
  }
  const none = data.limits.length ? "none besides those that the page was made with" : "none";
  byId("limits-summary").textContent = ownLimitTexts().join("; ") || none;
  byId("limit-error").textContent = "";
  byId("clear-limits").disabled = !state.limits.size;
});
