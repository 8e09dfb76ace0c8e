// The components: each one's map, spectrum and course, and the decision on it.
const canonical = (weights) => JSON.stringify(Object.entries(weights).sort());

// A row of an earlier review has the map that the component had then.
function isAbout(row, number) {
  if (!row.map) return false;
  const map = canonical(JSON.parse(row.map));
  const earlier = data.decided.filter(([, now]) => now === number).map(([weights]) => weights);
  return [JSON.parse(data.components[number - 1].map), ...earlier].map(canonical).includes(map);
}

function addComponents() {
  const rank = ({ doubtful, removed }) => 2 * doubtful + removed;
  data.components.forEach((component, at) => (component.number = at + 1));
  for (const component of [...data.components].sort((a, b) => rank(b) - rank(a))) {
    const { number, removed, doubtful, why } = component;
    const card = element("div", "", byId("components"));
    card.className = `component ${removed ? "removed" : doubtful ? "doubtful" : ""}`;
    const words = element("div", "", card);
    words.className = "words";
    element("b", `${number}: ${removed ? "removed" : doubtful ? "kept, in doubt" : "kept"}`, words);
    element("div", why, words);
    component.button = element("button", "", words);
    component.button.onclick = () =>
      toggle((row) => isAbout(row, number), {
        action: removed ? "keep_component" : "remove_component",
        target: String(number),
        map: component.map,
      });
    for (const part of ["map", "spectrum", "course"]) {
      component[`${part}Canvas`] = element("canvas", "", card);
      component[`${part}Canvas`].className = part;
    }
    drawMap(component.mapCanvas, JSON.parse(component.map));
    drawSpectra(component.spectrumCanvas, [component.spectrum], ["black"]);
  }
}

function drawComponents() {
  for (const { number, removed, button, courseCanvas } of data.components) {
    const decided = ownRows().find((row) => isAbout(row, number));
    button.ariaPressed = String(Boolean(decided));
    const undo = decided?.action === "keep_component" ? "Undo keeping it" : "Undo removing it";
    button.textContent = decided ? undo : removed ? "Keep it" : "Remove it";
    const { pen, width, height } = surface(courseCanvas);
    const name = String(number);
    const set = data.courses.find((one) => one.names.includes(name));
    const scale = height / 2 / setting("scale");
    line(pen, trace({ set, name, less: [] }, width, height / 2, scale), "black", 0.9);
  }
}
