listeners.push(() => {
  const actions = new Map();
  for (const row of state.rows) {
    actions.set(row.recording, [...(actions.get(row.recording) ?? []), row.action]);
  }
  for (const line of document.querySelectorAll("tr[data-recording]")) {
    const own = new Set(actions.get(line.dataset.recording));
    line.lastElementChild.textContent = [...own].join(", ").replaceAll("_", " ");
  }
});
refresh();
