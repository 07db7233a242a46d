// One design beside the pick, and the weights that would choose it.

let focusBefore = null;

function showDetails(row) {
  focusBefore = document.activeElement.dataset.row;
  select(row);
  byId("details").focus({ preventScroll: true });
  byId("details").scrollIntoView({ block: "nearest" });
}

function closeDetails() {
  select(null);
  document.querySelector(`tr[data-row="${focusBefore}"]`)?.focus();
}

// Why this row is not among those to choose from, or "".
function obstacleText(row) {
  const broken = brokenLimits(row).map(([column, limit]) => limitText(column, limit));
  if (broken.length) return `it breaks the limit ${listed(broken)}`;
  const better = derived.front.find((other) => dominates(minimised[other], minimised[row]));
  return better === undefined ? "" : `${data.names[better]} dominates it`;
}

// Move the sliders so that they choose this row, and say how that went.
function jumpTo(row) {
  if (obstacleText(row)) return `No weights choose it, since ${obstacleText(row)}.`;
  const twin = derived.front.find((other) => String(minimised[other]) === String(minimised[row]));
  if (twin !== row) {
    return (
      `It ties with ${data.names[twin]} in every objective, so no weights tell the two apart. ` +
      "Set a limit on a column in which they differ, or name it in your reason."
    );
  }
  const weights = weightsFor(derived.scores, derived.front.indexOf(row));
  if (!weights) return "No weights choose it: at all that were tried, another design wins.";
  state.weights = weights;
  state.byAnswers = false;
  rerank();
  return "The sliders now choose it.";
}

byId("jump").onclick = () => {
  const outcome = jumpTo(state.selected);
  byId("jump-result").textContent = outcome;
};
byId("jump").hidden = data.method === "control";
// The ranking has no dominated design, and the plots take no keyboard.
add(byId("any-design"), "option", "", { value: "" });
for (const row of allRows) add(byId("any-design"), "option", data.names[row], { value: row });
byId("any-design").onchange = ({ target }) => select(target.value ? Number(target.value) : null);
byId("close").onclick = closeDetails;
byId("details").onkeydown = (event) => {
  if (event.key === "Escape") closeDetails();
};

listeners.push(() => {
  const row = state.selected;
  const { pick } = derived;
  byId("details").hidden = row === null || pick === null;
  byId("jump-result").textContent = "";
  byId("any-design").value = row ?? "";
  if (byId("details").hidden) return;
  byId("details-title").textContent = data.names[row];
  const obstacle = obstacleText(row) && ` It cannot be the pick, since ${obstacleText(row)}.`;
  byId("trade").textContent = row === pick ? "This is the pick." : tradeText(row, pick) + obstacle;
  const rows = [row, pick];
  const headings = [data.names[row], `The pick: ${data.names[pick]}`];
  compare(byId("against"), rows, headings, [...objectives, ...others]);
});
