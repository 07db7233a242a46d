// The limits in words, and as fields for those who use a keyboard or want exact values.

const limitFields = new Map();

function limitText(column, { low, high }) {
  const amount = (value) => (column.time ? new Axis(column).label(value) : plain(value, 12));
  if (low === null) return `${column.title} up to ${amount(high)}`;
  if (high === null) return `${column.title} from ${amount(low)}`;
  return `${column.title} from ${amount(low)} to ${amount(high)}`;
}

for (const column of [...objectives, ...others.filter((other) => other.isAxis)]) {
  const line = add(byId("limits"), "div");
  add(line, "span", column.time ? `${column.title}, in seconds` : column.title);
  const fields = ["from", "up to"].map((placeholder) => {
    const label = { "aria-label": `${column.title}, ${placeholder}`, placeholder };
    return add(line, "input", "", { type: "number", step: "any", ...label });
  });
  line.onchange = () => {
    setLimit(column, ...fields.map((field) => (field.value === "" ? null : Number(field.value))));
  };
  limitFields.set(column, fields);
}

byId("clear-limits").onclick = () => {
  state.limits.clear();
  limitsChanged();
};

listeners.push(() => {
  for (const [column, [from, to]] of limitFields) {
    from.value = state.limits.get(column)?.low ?? "";
    to.value = state.limits.get(column)?.high ?? "";
  }
  const texts = [...state.limits].map(([column, limit]) => limitText(column, limit));
  byId("limits-summary").textContent = texts.join("; ") || "none set on this page";
  byId("clear-limits").disabled = !texts.length;
});
