// The menus and tick boxes. Each writes to `choice`, and then calls `changed`.

function firstChoice(study) {
  const every = (names) => new Set(names.keys());
  return {
    ...study.headline,
    marks: "seeds",
    scale: "automatic",
    panels: "scenario",
    breakdown: -1,
    methods: every(study.methods),
    scenarios: every(study.scenarios),
    points: study.sweeps.map((sweep) => every(sweep.values)),
    drawn: study.draws.map((draw) => every(draw.values)),
    sorting: { column: null, sign: 1 },
  };
}

function drawControls(study, choice, changed) {
  // `options` are pairs of a value and its label. A menu without a choice is left out.
  function menu(key, title, options) {
    if (options.length < 2) return [];
    const select = element("select", { id: key }, options.map(([, label]) => element("option", {}, [label])));
    select.selectedIndex = options.findIndex(([value]) => value === choice[key]);
    select.addEventListener("change", () => {
      choice[key] = options[select.selectedIndex][0];
      changed();
    });
    return [element("label", { class: "menu" }, [title, select])];
  }
  const labels = (items) => items.map((item) => item.label);
  const orNone = (names) => [[-1, "None"], ...names.entries()];
  const hasGroups = study.caseScenarios.length > 1 || study.draws.length > 0;
  show("controls", [
    ...menu("metric", "Metric", [...labels(study.metrics).entries()]),
    ...menu("interval", "Interval", [...study.intervals.entries()]),
    ...menu("reference", "Reference", orNone(study.methods)),
    ...menu("breakdown", "Split by", orNone(labels(study.draws))),
    ...menu("marks", "Chart", [["seeds", "Every seed"], ["range", "Median and range"]]),
    ...menu("panels", "Panels", hasGroups ? [["scenario", "By scenario"], ["method", "By method"]] : []),
    ...menu("scale", "Axis", [["automatic", "Automatic"], ["linear", "Linear"], ["logarithmic", "Logarithmic"]]),
    ...tickBoxes("methods", "Methods", study.methods, choice.methods, changed),
    ...tickBoxes("scenarios", "Scenarios", study.scenarios, choice.scenarios, changed),
    ...study.sweeps.flatMap((sweep, key) => tickBoxes(`sweep-${key}`, sweep.label, sweep.values, choice.points[key], changed)),
    ...study.draws.flatMap((draw, key) =>
      tickBoxes(`draw-${key}`, `Drawn: ${draw.label}`, draw.values, choice.drawn[key], changed, naturalOrder(draw.values)),
    ),
  ]);
}

// A list that folds, and says how many of its boxes are ticked. `picked` is the set of their positions in `names`.
function tickBoxes(id, title, names, picked, changed, order = [...names.keys()]) {
  if (names.length < 2) return [];
  const boxes = names.map(() => element("input", { type: "checkbox", checked: "" }));
  const count = element("span", {}, [` ${names.length} of ${names.length}`]);
  function read() {
    boxes.forEach((box, position) => (box.checked ? picked.add(position) : picked.delete(position)));
    count.textContent = ` ${picked.size} of ${names.length}`;
    changed();
  }
  function button(label, isTicked) {
    const made = element("button", { type: "button", "aria-label": `${label}: ${title}` }, [label]);
    made.addEventListener("click", () => {
      for (const box of boxes) box.checked = isTicked;
      read();
    });
    return made;
  }
  const list = element("details", { id }, [
    element("summary", {}, [title, count]),
    button("All", true),
    button("None", false),
    ...order.map((position) => element("label", {}, [boxes[position], names[position]])),
  ]);
  list.addEventListener("change", read);
  return [list];
}
