// Asking which of two designs the reader would rather have.

let hasJustReplied = false;

function reply(isReversed, skipped) {
  const pair = [...derived.question];
  state.replies.push({ pair: isReversed ? pair.reverse() : pair, skipped });
  if (!skipped) state.byAnswers = true;
  hasJustReplied = true;
  repliesChanged();
  if (!derived.question) byId("progress").focus(); // The button that had the focus is gone.
}

// The second half of a double click, or a key that is held, would answer an unseen question.
byId("ask").onkeydown = (event) => {
  if (event.repeat && event.key === "Enter") event.preventDefault();
};
addEventListener(
  "click",
  (event) => {
    if (event.detail < 2) hasJustReplied = false;
    if (!hasJustReplied) return;
    event.stopPropagation();
    event.preventDefault();
  },
  { capture: true },
);

// A sentence if the pick by the answers is a design that lost a question, or else "".
function overruledText() {
  const lost = answers().findLast(
    ([preferred, other]) => other === derived.pick && derived.isOnFront.has(preferred),
  );
  if (!state.byAnswers || !lost) return "";
  const [preferred, other] = lost.map((row) => data.names[row]);
  return (
    `One answer is overruled: you preferred ${preferred} to ${other}, ` +
    `but all the answers together favour ${other}.`
  );
}

function progressText() {
  const given = answers().length;
  if (!derived.front.length) return "No design meets the limits, so there is nothing to ask.";
  if (given && !state.byAnswers) return `${rankedByText()} Your answers do not count now.`;
  if (!derived.question) {
    if (!state.replies.length) return "No answer would change the pick.";
    if (!given) return "There are no more questions to ask.";
    return `After ${counted(given, "answer")}, more would hardly help.`;
  }
  if (!given) return "A longer bar is better. About ten answers find the design that suits you.";
  const running = plain(derived.running.length, 21);
  const all = counted(derived.front.length, "design");
  return `After ${counted(given, "answer")}, ${running} of ${all} are still in the running.`;
}

byId("prefer-a").onclick = () => reply(false, false);
byId("prefer-b").onclick = () => reply(true, false);
byId("skip").onclick = () => reply(false, true);
byId("undo").onclick = () => {
  state.replies.pop();
  state.byAnswers &&= answers().length > 0;
  repliesChanged();
  if (!state.replies.length) byId("prefer-a").focus();
};
byId("by-answers").onclick = () => {
  state.byAnswers = true;
  rerank();
  byId("progress").focus();
};

listeners.push(() => {
  const { question } = derived;
  const box = byId("question");
  byId("ask-title").textContent = question ? "Which would you rather have?" : "No more questions";
  if (question) {
    const headings = question.map((row, i) => `${"AB"[i]}: ${data.names[row]}`);
    compare(box, question, headings, objectives);
  }
  box.hidden = !question;
  for (const id of ["prefer-a", "prefer-b", "skip"]) byId(id).hidden = !question;
  byId("undo").disabled = !state.replies.length;
  byId("by-answers").hidden = state.byAnswers || !answers().length;
  byId("progress").textContent = `${progressText()} ${overruledText()}`.trim();
});
