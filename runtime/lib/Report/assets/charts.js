// Draws one variable's charts as SVG, from the levels that Plots.h describes.
"use strict";

const TOP_LEVEL = 254;
const NO_VALUE = 255;

// Strings among `children` become text nodes, so names are never read as markup.
function fillNode(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

function html(tag, attributes, ...children) {
  return fillNode(document.createElement(tag), attributes, children);
}

function svg(tag, attributes, ...children) {
  return fillNode(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

function levelsByChain(base64, chainCount) {
  const levels = Array.from(atob(base64), (letter) => letter.charCodeAt(0));
  const length = levels.length / chainCount;
  return Array.from({ length: chainCount }, (_, i) => levels.slice(i * length, (i + 1) * length));
}

function formatNumber(value, digits = 3) {
  if (value === undefined) return "\u2013";
  const size = Math.abs(value);
  if (size === Infinity) return value > 0 ? "\u221e" : "\u2212\u221e";
  if (size >= 1e7 && digits < 7 || size > 0 && size < 1e-4) return Number(value).toExponential(digits - 1);
  return String(size >= 10 ** digits ? Math.round(value) : Number(Number(value).toPrecision(digits)));
}

function formatShare(share) {
  if (share === undefined) return "\u2013";
  return share > 0.999 && share < 1 ? ">99.9%" : formatNumber(100 * share) + "%";
}

// About `count` round numbers between `low` and `high`.
function ticks(low, high, count, leastStep = 0) {
  const rough = (high - low) / count;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = Math.max(leastStep, power * [1, 2, 5, 10].find((m) => m * power >= rough * 0.8));
  if (!(step > 0)) return [low];
  const first = Math.ceil(low / step);
  return Array.from({ length: 2 * count }, (_, i) => (first + i) * step).filter((tick) => tick <= high);
}

// With enough digits to tell the ticks of a narrow range apart.
function formatTick(tick, low, high) {
  const digits = high > low ? Math.ceil(Math.log10(Math.abs(tick) / (high - low))) + 2 : 0;
  return formatNumber(tick, Math.min(Math.max(digits, 7), 15));
}

// A frame whose x and y take positions from 0 to 1.
class Chart {
  constructor(kind, label, width, height, left) {
    this.node = svg("svg", { class: `chart ${kind}`, viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": label });
    this.x = (position) => +(left + position * (width - left - 16)).toFixed(1);
    this.y = (position) => +(height - 20 - position * (height - 30)).toFixed(1);
  }

  add(tag, attributes, ...children) {
    this.node.append(svg(tag, attributes, ...children));
  }

  labelLeft(position, text) {
    this.add("text", { x: this.x(0) - 6, y: this.y(position) + 4, "text-anchor": "end" }, text);
  }

  ruleAcross(position, text) {
    this.add("line", { x1: this.x(0), x2: this.x(1), y1: this.y(position), y2: this.y(position) });
    this.labelLeft(position, text);
  }

  axisBelow(low, high, count, leastStep) {
    this.ruleAcross(0, "");
    for (const tick of ticks(low, high, count, leastStep)) {
      const x = this.x(high > low ? (tick - low) / (high - low) : 0.5);
      this.add("line", { x1: x, x2: x, y1: this.y(0), y2: this.y(0) + 4 });
      this.add("text", { x, y: this.y(0) + 16, "text-anchor": "middle" }, formatTick(tick, low, high));
    }
  }

  box(chain, x0, x1, y0, y1, attributes = {}, ...children) {
    const size = { width: this.x(x1) - this.x(x0), height: this.y(y0) - this.y(y1) };
    this.add("rect", { class: `chain${chain}`, x: this.x(x0), y: this.y(y1), ...size, ...attributes }, ...children);
  }
}

// A step's least and greatest value are both drawn, so no excursion is lost.
function tracePath(chart, levels, steps) {
  let path = "";
  let previous = null;
  for (let step = 0; step < steps; ++step) {
    const ends = levels.slice(2 * step, 2 * step + 2);
    if (ends[0] === NO_VALUE) {
      previous = null;
      continue;
    }
    if (previous !== null && Math.abs(previous - ends[1]) < Math.abs(previous - ends[0])) ends.reverse();
    const point = (end) => `${chart.x((step + 0.25 + end / 2) / steps)} ${chart.y(ends[end] / TOP_LEVEL)}`;
    path += `${previous === null ? "M" : "L"}${point(0)}L${point(1)}`;
    previous = ends[1];
  }
  return path;
}

function valueRules({ min, max, bars }) {
  return (max > min ? ticks(min, max, 4, bars ? 1 : 0) : [min]).map((tick) =>
    ({ position: max > min ? (tick - min) / (max - min) : 0.5, label: formatTick(tick, min, max) }));
}

function traceMargin(variable) {
  return Math.max(56, ...valueRules(variable).map(({ label }) => 7 * label.length + 7));
}

function traceChart(variable, run) {
  const chart = new Chart("trace", "Value by iteration", 670, 140, traceMargin(variable));
  for (const { position, label } of valueRules(variable)) chart.ruleAcross(position, label);
  chart.axisBelow(0, run.longestChain, 5, 1);
  levelsByChain(variable.trace, run.chains.length).forEach((levels, chain) =>
    chart.add("path", { class: `chain${chain}`, d: tracePath(chart, levels, run.steps) }));
  return chart.node;
}

function histogramChart(variable, chains) {
  const chart = new Chart("histogram", "Histogram by chain", 400, 140, 16);
  const count = chains[0].length;
  chart.axisBelow(variable.binStart, variable.binStart + count * variable.binWidth, 5);
  chains.forEach((levels, chain) => {
    const outline = levels.map((level, bin) => `V${chart.y(level / TOP_LEVEL)}H${chart.x((bin + 1) / count)}`);
    chart.add("path", { class: `chain${chain}`, d: `M${chart.x(0)} ${chart.y(0)}${outline.join("")}V${chart.y(0)}` });
  });
  return chart.node;
}

function barChart(variable, chains) {
  const chart = new Chart("bars", "Share of each value by chain", 400, 140, 44);
  const count = chains[0].length;
  for (const tick of ticks(0, variable.peak, 3)) chart.ruleAcross(tick / variable.peak || 0, formatShare(tick));
  if (count === 1) chart.axisBelow(variable.min, variable.min, 1);
  else chart.axisBelow(variable.binStart, variable.binStart + count, Math.min(count, 10), 1);
  chains.forEach((levels, chain) => levels.forEach((level, bin) => {
    if (level === 0) return;
    const edge = (slot) => (bin + 0.12 + 0.76 * slot / chains.length) / count;
    const share = formatNumber(100 * variable.peak * level / TOP_LEVEL, 2);
    chart.box(chain, edge(chain), edge(chain + 1), 0, level / TOP_LEVEL, {},
      svg("title", {}, `${formatNumber(variable.min + bin, 7)}: about ${share}%`));
  }));
  return chart.node;
}

// A strip for each chain, darker where more of its draws have the address.
function presenceChart(variable, run) {
  const count = run.chains.length;
  const chart = new Chart("presence", "Presence by iteration", 670, 30 + 9 * count, traceMargin(variable));
  chart.labelLeft(0.5, "present");
  chart.axisBelow(0, run.longestChain, 5, 1);
  levelsByChain(variable.presence, count).forEach((levels, chain) => {
    for (let begin = 0, end = 0; begin < levels.length; begin = end) {
      while (levels[end] === levels[begin]) ++end;
      if (levels[begin] === NO_VALUE) continue;
      chart.box(chain, begin / run.steps, end / run.steps, 1 - (chain + 0.85) / count, 1 - chain / count,
        { "fill-opacity": 0.06 + 0.94 * levels[begin] / TOP_LEVEL, "shape-rendering": "crispEdges" });
    }
  });
  return chart.node;
}

function chartsOf(variable, run) {
  const charts = [];
  if (variable.trace) charts.push(traceChart(variable, run));
  if (variable.bins) {
    const draw = variable.bars ? barChart : histogramChart;
    charts.push(draw(variable, levelsByChain(variable.bins, run.chains.length)));
  } else {
    charts.push(html("p", { class: "remark" }, "No finite range to plot."));
  }
  if (variable.presence) charts.push(presenceChart(variable, run));
  return charts;
}
