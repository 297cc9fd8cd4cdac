// A panel for each group or each method, with a strip for each row. A strip is 100 units wide and high.

const GOLDEN = 0.6180339887; // Its multiples spread the seeds evenly over a strip's height.
const MANY_SEEDS = 100; // More than this get smaller dots.
const TICK_DIGITS = 10;

function drawChart(study, choice, rows) {
  const metric = study.metrics[choice.metric];
  const scale = scaleOf(rows, metric, choice.scale);
  const showsSeeds = choice.marks === "seeds" && !metric.isShare;
  const methodOf = (row) => study.methods[row.method];
  const groupOf = (row) => groupName(study, choice, row.group);
  const [titleOf, nameOf] = choice.panels === "method" ? [methodOf, groupOf] : [groupOf, methodOf];
  const panels = new Map();
  for (const row of rows) {
    const key = choice.panels === "method" ? row.method : row.group.position;
    if (!panels.has(key)) panels.set(key, element("section", { class: "panel" }, heading(titleOf(row))));
    panels.get(key).append(
      element("div", { class: "name" }, [nameOf(row)]),
      strip(row, scale, showsSeeds),
      element("div", { class: "failed" }, row.failures ? [`${row.failures} failed`] : []),
    );
  }
  for (const panel of panels.values()) panel.append(axis(scale));
  show("chart", Array.from(ascending(panels.keys()), (key) => panels.get(key)));
  show("chart-caption", rows.length ? [chartCaption(metric, scale, showsSeeds)] : []);
}

function heading(title) {
  return title ? [element("h3", {}, [title])] : [];
}

function chartCaption(metric, scale, showsSeeds) {
  if (metric.isShare) return "A dot is the share of the seeds, and its line the 95 % interval.";
  const marks = showsSeeds
    ? "A dot is a seed, and is orange if it failed. The black bar is the median."
    : "A dot is the median, and its line the central 95 % of the seeds.";
  return `${marks} The axis is ${scale.isLog ? "logarithmic" : "linear"}, and values beyond it lie in the grey margins.`;
}

function strip(row, scale, showsSeeds) {
  const x = (value) => scale.position(value).toFixed(2);
  const path = (name, outline) => shape("path", { class: name, d: outline });
  const [middle, low, high] = row.summary;
  const description = `${number(middle)} ${range(low, high, number)}`;
  const marks = [
    shape("title", {}, [description]),
    path("margins", `M0 0h${MARGIN}V100H0Z M100 0h${-MARGIN}V100H100Z`),
    path("grid", scale.ticks.map((tick) => `M${x(tick)} 0V100`).join("")),
  ];
  if (showsSeeds) {
    const dots = row.values.map((value, index) => `M${x(value)} ${Math.round(22 + 56 * ((0.5 + index * GOLDEN) % 1))}h0`);
    marks.push(path(dots.length > MANY_SEEDS ? "seeds many" : "seeds", dots.filter((_, index) => !row.failed[index]).join("")));
    marks.push(path("failures", dots.filter((_, index) => row.failed[index]).join("")));
    marks.push(path("median", `M${x(middle)} 12V88`));
  } else {
    marks.push(path("range", `M${x(low)} 50H${x(high)}`), path("middle", `M${x(middle)} 50h0`));
  }
  const picture = shape("svg", { viewBox: "0 0 100 100", preserveAspectRatio: "none", role: "img" }, marks);
  return element("div", { class: "strip" }, [picture]);
}

function axis(scale) {
  const labels = scale.ticks.map((tick) => {
    const label = element("span", {}, [number(tick, TICK_DIGITS)]);
    label.style.left = `${scale.position(tick)}%`;
    return label;
  });
  return element("div", { class: "axis", "aria-hidden": "true" }, labels);
}
