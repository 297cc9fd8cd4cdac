// Makes elements and writes numbers. Text only ever becomes a text node, so no label can act as markup.

const ABSENT = "–";
const SVG = "http://www.w3.org/2000/svg";

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  for (const child of children) node.append(child);
  return node;
}

function element(tag, attributes = {}, children = []) {
  return filled(document.createElement(tag), attributes, children);
}

function shape(tag, attributes = {}, children = []) {
  return filled(document.createElementNS(SVG, tag), attributes, children);
}

function show(id, children) {
  const target = document.getElementById(id);
  target.replaceChildren();
  filled(target, {}, children);
}

function number(value, digits = 4) {
  if (Number.isNaN(value)) return ABSENT;
  if (!Number.isFinite(value)) return value > 0 ? "∞" : "-∞";
  const rounded = Number(value.toPrecision(digits));
  const isPlain = rounded === 0 || (Math.abs(rounded) >= 1e-4 && Math.abs(rounded) < 1e6);
  return isPlain ? String(rounded) : rounded.toExponential();
}

function signed(value) {
  return (value > 0 ? "+" : "") + number(value, 3);
}

function range(low, high, write) {
  return Number.isNaN(low) ? ABSENT : `[${write(low)}, ${write(high)}]`;
}
