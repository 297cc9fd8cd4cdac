// From the packed scores and the reader's choice to rows: one for each case, value of a draw, and method.

class Study {
  constructor(content) {
    Object.assign(this, content);
    this.bytes = atob(content.scores);
    this.positions = new Map(content.series.map((place, position) => [place.join(), position]));
    this.costs = new Map(content.costs.map(([place, method, time]) => [[place, method].join(), time]));
    this.differences = new Map(content.differences.map(([place, numbers]) => [place.join(), numbers.map(Number)]));
  }

  // For each seed: Infinity if it failed, and NaN if the metric does not apply. Null if no seed was scored.
  scoresAt(place) {
    const position = this.positions.get(place.join());
    if (position === undefined) return null;
    const double = new DataView(new ArrayBuffer(8));
    return Array.from({ length: this.seeds }, (_, seed) => {
      const start = (position * this.seeds + seed) * this.bytesPerScore;
      for (let byte = 0; byte < this.bytesPerScore; byte++) double.setUint8(byte, this.bytes.charCodeAt(start + byte));
      return double.getFloat64(0);
    });
  }
}

function pickedRows(study, choice) {
  const rows = [];
  for (const group of pickedGroups(study, choice)) {
    const reference = study.scoresAt([group.case, choice.reference, choice.interval, choice.metric]);
    study.methods.forEach((_, method) => {
      const row = choice.methods.has(method) && rowOf(study, choice, group, method, reference);
      if (row) rows.push(row);
    });
  }
  return rows;
}

// The seeds of each picked case that pass the filters on draws, split by the draw that is broken down.
function pickedGroups(study, choice) {
  const split = study.draws[choice.breakdown];
  const groups = [];
  study.caseScenarios.forEach((scenario, place) => {
    const points = study.sweeps.map((sweep) => sweep.codes[place]);
    const isPicked = points.every((point, key) => point < 0 || choice.points[key].has(point));
    if (!choice.scenarios.has(scenario) || !isPicked) return;
    const passes = (seed) => study.draws.every((draw, key) => choice.drawn[key].has(draw.codes[place][seed]));
    const seeds = [...Array(study.seeds).keys()].filter(passes);
    for (const drawn of split ? naturalOrder(split.values) : [-1]) {
      const own = split ? seeds.filter((seed) => split.codes[place][seed] === drawn) : seeds;
      groups.push({ position: groups.length, case: place, scenario, points, drawn, seeds: own });
    }
  });
  return groups;
}

function rowOf(study, choice, group, method, reference) {
  const metric = study.metrics[choice.metric];
  const place = [group.case, method, choice.interval, choice.metric];
  const scores = study.scoresAt(place);
  const seeds = group.seeds.filter((seed) => scores && !Number.isNaN(scores[seed]));
  if (!seeds.length) return null;
  const values = seeds.map((seed) => ranked(scores[seed], metric));
  let difference = [NaN, NaN, NaN];
  if (reference && method !== choice.reference) {
    const shared = seeds.filter((seed) => !Number.isNaN(reference[seed]));
    const gaps = shared.map((seed) => ranked(scores[seed], metric) - ranked(reference[seed], metric));
    const stored = group.seeds.length === study.seeds && study.differences.get([...place, choice.reference].join());
    if (gaps.length) difference = stored || paired(gaps, metric);
  }
  return {
    group,
    method,
    values,
    failed: seeds.map((seed) => scores[seed] === Infinity),
    failures: seeds.filter((seed) => scores[seed] === Infinity).length,
    summary: summary(values, metric),
    difference,
    cost: study.costs.get([group.case, method].join()) ?? NaN,
  };
}

// Numbers by their size, and "2 inputs" before "10 inputs".
function compareWords(first, second) {
  return Number(first) - Number(second) || first.localeCompare(second, "en", { numeric: true });
}

function naturalOrder(words) {
  return [...words.keys()].sort((first, second) => compareWords(words[first], words[second]));
}

// The scenario, the point of the sweep and the draw, as far as the study has several.
function groupName(study, choice, group) {
  const words = study.scenarios.length > 1 ? [study.scenarios[group.scenario]] : [];
  study.sweeps.forEach((sweep, key) => {
    if (group.points[key] >= 0) words.push(`${sweep.label}: ${sweep.values[group.points[key]]}`);
  });
  const split = study.draws[choice.breakdown];
  if (split) words.push(`${split.label}: ${split.values[group.drawn]}`);
  return words.join(", ");
}
