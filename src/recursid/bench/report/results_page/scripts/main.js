// Reads the study, and draws it again after each choice.

const study = new Study(JSON.parse(document.getElementById("content").textContent));
const choice = firstChoice(study);

function draw() {
  const columns = columnsOf(study, choice);
  const rows = sortedRows(pickedRows(study, choice), columns, choice.sorting);
  show("status", [status(rows)]);
  drawChart(study, choice, rows);
  drawTable(study, choice, rows, columns, sortBy);
}

// What is shown, and which of the picked scenarios and methods have no row.
function status(rows) {
  const metric = study.metrics[choice.metric].label;
  const shown = `${metric}, on the interval “${study.intervals[choice.interval]}”`;
  if (!rows.length) return `${shown}: nothing that is picked has such a score.`;
  const lacking = [
    ...withoutRows(study.scenarios, choice.scenarios, rows.map((row) => row.group.scenario)),
    ...withoutRows(study.methods, choice.methods, rows.map((row) => row.method)),
  ];
  return lacking.length ? `${shown}. There is no such score for: ${lacking.join("; ")}.` : `${shown}.`;
}

function withoutRows(names, picked, present) {
  return names.filter((_, position) => picked.has(position) && !present.includes(position));
}

// Ascending, then descending, then in the study's own order.
function sortBy(column) {
  const { sorting } = choice;
  if (sorting.column !== column) choice.sorting = { column, sign: 1 };
  else choice.sorting = sorting.sign > 0 ? { column, sign: -1 } : { column: null, sign: 1 };
  draw();
  document.getElementById(`sort-${column}`).focus();
}

drawControls(study, choice, draw);
draw();
