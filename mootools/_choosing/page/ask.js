// Asking which of two designs the reader would rather have.

function reply(pair, skipped) {
  state.replies.push({ pair, skipped });
  if (!skipped) state.byAnswers = true;
  repliesChanged();
  if (!derived.question) byId("undo").focus(); // The button that had the focus is gone.
}

function progressText() {
  const given = answers().length;
  if (!derived.question) {
    if (!state.replies.length) return "No answer would change the pick.";
    if (!given) return "There are no more questions to ask.";
    return `After ${counted(given, "answer")}, more would hardly help.`;
  }
  if (!given) return "A longer bar is better. About ten answers find the design that suits you.";
  if (!state.byAnswers) return `The ranking is by the weights, not by your ${counted(given, "answer")}.`;
  const running = plain(derived.running.length, 21);
  const all = counted(derived.front.length, "design");
  return `After ${counted(given, "answer")}, ${running} of ${all} are still in the running.`;
}

byId("prefer-a").onclick = () => reply([...derived.question], false);
byId("prefer-b").onclick = () => reply([...derived.question].reverse(), false);
byId("skip").onclick = () => reply([...derived.question], true);
byId("undo").onclick = () => {
  state.replies.pop();
  state.byAnswers = answers().length > 0;
  repliesChanged();
  if (!state.replies.length) byId("prefer-a").focus();
};
byId("by-answers").onclick = () => {
  state.byAnswers = true;
  rerank();
  byId("undo").focus();
};

listeners.push(() => {
  const { question, pick } = derived;
  const box = byId("question");
  byId("ask-title").textContent = question ? "Which would you rather have?" : "No more questions";
  if (question) {
    const headings = question.map((row, i) => `${"AB"[i]}: ${data.names[row]}`);
    compare(box, question, headings, objectives);
  }
  box.hidden = !question || pick === null;
  for (const id of ["prefer-a", "prefer-b", "skip"]) byId(id).hidden = !question;
  byId("undo").disabled = !state.replies.length;
  byId("by-answers").hidden = state.byAnswers || !answers().length;
  byId("progress").textContent = progressText();
});
