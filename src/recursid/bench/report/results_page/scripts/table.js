// The table. A column has a title, a text for each row, and a number to sort by unless it holds words.

function columnsOf(study, choice) {
  const metric = study.metrics[choice.metric];
  const split = study.draws[choice.breakdown];
  const words = (id, title, text) => ({ id, title, text });
  const numbers = (id, title, value, write) => ({ id, title, value, text: (row) => write(value(row), row) });
  const columns = [];
  if (study.scenarios.length > 1) columns.push(words("scenario", "Scenario", (row) => study.scenarios[row.group.scenario]));
  study.sweeps.forEach((sweep, key) => {
    columns.push(words(`sweep-${key}`, sweep.label, (row) => sweep.values[row.group.points[key]] ?? ABSENT));
  });
  if (split) columns.push(words("drawn", split.label, (row) => split.values[row.group.drawn]));
  columns.push(
    words("method", "Method", (row) => study.methods[row.method]),
    numbers("middle", metric.isShare ? "Share" : "Median", (row) => row.summary[0], (value) => number(value)),
    numbers("range", metric.isShare ? "95 % interval" : "Central 95 %", (row) => row.summary[2], (high, row) =>
      range(row.summary[1], high, number),
    ),
    numbers("seeds", "Seeds", (row) => row.values.length, String),
    numbers("failed", "Failed", (row) => row.failures, String),
  );
  if (choice.reference >= 0) {
    columns.push(
      numbers("difference", `Minus ${study.methods[choice.reference]}`, (row) => row.difference[0], signed),
      numbers("interval", "Its 95 % interval", (row) => row.difference[2], (high, row) =>
        range(row.difference[1], high, signed),
      ),
    );
  }
  columns.push(numbers("cost", "µs a sample", (row) => row.cost, (value) => number(value, 3)));
  return columns;
}

// Rows without a number come last, in either direction.
function sortedRows(rows, columns, sorting) {
  const column = columns.find((each) => each.id === sorting.column);
  if (!column) return rows;
  return [...rows].sort((first, second) => {
    if (!column.value) return sorting.sign * compareWords(column.text(first), column.text(second));
    const [a, b] = [column.value(first), column.value(second)];
    return Number.isNaN(a) - Number.isNaN(b) || sorting.sign * ((a > b) - (a < b));
  });
}

function drawTable(study, choice, rows, columns, sortBy) {
  const headers = columns.map((column) => {
    const button = element("button", { type: "button", id: `sort-${column.id}` }, [column.title]);
    button.addEventListener("click", () => sortBy(column.id));
    const header = element("th", { scope: "col", class: classOf(column) }, [button]);
    if (column.id === choice.sorting.column) {
      header.setAttribute("aria-sort", choice.sorting.sign > 0 ? "ascending" : "descending");
    }
    return header;
  });
  const lines = rows.map((row) => element("tr", {}, columns.map((column) => cell(row, column))));
  show("table", [element("thead", {}, [element("tr", {}, headers)]), element("tbody", {}, lines)]);
  show("table-caption", [tableCaption(study.metrics[choice.metric], choice.reference >= 0)]);
}

function classOf(column) {
  return column.value ? "" : `words ${column.id}`;
}

function cell(row, column) {
  const isFailure = column.id === "failed" && row.failures > 0;
  return element("td", { class: isFailure ? "failed" : classOf(column) }, [column.text(row)]);
}

function tableCaption(metric, hasReference) {
  const sentences = [`A failed seed counts as ${metric.failsAsZero ? "0" : "∞"}.`];
  if (hasReference) {
    const middle = metric.isShare ? "mean" : "median";
    sentences.push(`A difference is the ${middle} of the differences on the same seed, with an interval from six seeds on.`);
  }
  sentences.push("The time is the median over all seeds. A column's title sorts the table and the chart.");
  return sentences.join(" ");
}
