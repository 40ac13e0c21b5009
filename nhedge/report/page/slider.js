// Draws the position at the slider's step. Every figure shown was worked out in slider.py.
(() => {
  "use strict";
  const byId = (id) => document.getElementById(id);
  const positions = JSON.parse(byId("slider-data").textContent);
  const slider = byId("ratio"), picker = byId("position");
  const WIDTH = 420, HEIGHT = 360, LEFT = 84, TOP = 30, RIGHT = 402, BOTTOM = 312;
  // Half of each outcome region, as a wedge; the other half is its mirror image.
  const WEDGES = [[[0, 0], [0, 1], [-1, 1]], [[0, 0], [-1, 1], [-1, 0]], [[0, 0], [1, 0], [1, 1], [0, 1]]];

  function add(parent, tag, attributes, text = "") {
    const node = document.createElementNS(parent.namespaceURI, tag);
    for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
    node.textContent = text;
    return parent.appendChild(node);
  }

  function ticks(low, high) {
    const power = 10 ** Math.floor(Math.log10((high - low) / 5));
    const step = power * [1, 2, 5, 10].find((size) => (high - low) / (size * power) <= 5.001);
    const found = [];
    for (let i = Math.ceil(low / step); i * step <= high; i++) found.push(i * step || 0);
    return found;
  }

  // Clears an svg, gives it axes, and returns a function that draws paths in data coordinates.
  function plot(id, title, xs, ys, across, up) {
    const svg = byId(id), write = (value) => value.toLocaleString("en", { maximumSignificantDigits: 4 });
    const x = (value) => LEFT + ((value - xs[0]) / (xs[1] - xs[0])) * (RIGHT - LEFT);
    const y = (value) => BOTTOM - ((value - ys[0]) / (ys[1] - ys[0])) * (BOTTOM - TOP);
    svg.replaceChildren();
    svg.setAttribute("viewBox", `0 0 ${WIDTH} ${HEIGHT}`);
    add(svg, "text", { x: 0, y: 16, class: "title" }, title);
    for (const t of ticks(...xs)) add(svg, "text", { x: x(t), y: BOTTOM + 18, "text-anchor": "middle" }, write(t));
    for (const t of ticks(...ys)) add(svg, "text", { x: LEFT - 6, y: y(t) + 4, "text-anchor": "end" }, write(t));
    add(svg, "text", { x: (LEFT + RIGHT) / 2, y: BOTTOM + 40, "text-anchor": "middle" }, across);
    add(svg, "text", { transform: `translate(12 ${(TOP + BOTTOM) / 2}) rotate(-90)`, "text-anchor": "middle" }, up);
    const box = { x: LEFT, y: TOP, width: RIGHT - LEFT, height: BOTTOM - TOP };
    const area = add(svg, "svg", { ...box, viewBox: Object.values(box).join(" ") });
    const clamp = (value) => Math.max(-1e6, Math.min(1e6, value)).toFixed(1);
    return (lines, attributes, end = "Z") => {
      const d = lines.map((line) => `M${line.map(([a, b]) => `${clamp(x(a))},${clamp(y(b))}`).join("L")}${end}`);
      add(area, "path", { d: d.join(""), ...attributes });
    };
  }

  function plane(id, title, position, multiple, residual) {
    const place = (times) => ([a, l]) => [a, times * l + (residual ? a : 0)];
    const outer = (times) => position.regions.at(-1).map((ring) => ring.map(place(times)));
    const now = outer(multiple), before = outer((position.calibrated / slider.max) * position.top);
    const reach = (axis) => 1.2 * [...now, ...before].flat().reduce((most, p) => Math.max(most, Math.abs(p[axis])), 0);
    const far = Math.max(reach(0), reach(1)) || 1;
    const across = residual ? reach(0) || far : far, up = residual && reach(1) > 1e-5 * far ? reach(1) : far;
    const label = residual ? "Hedged position, less its mean" : `${position.held}, less the mean`;
    const draw = plot(id, title, [-across, across], [-up, up], "Liability, less its mean", label);
    WEDGES.forEach((wedge, cause) => {
      const halves = [3 * far, -3 * far].map((size) => wedge.map(([a, l]) => place(1)([a * size, l * size])));
      draw(halves, { class: `cause-${cause}` });
    });
    for (const rings of position.regions) draw(rings.map((ring) => ring.map(place(multiple))), { class: "region" });
    draw(position.dots.map((dot) => [place(multiple)(dot)]), { class: "dots" }, "h0");
    draw([[[-far, far], [far, -far]].map(place(1))], { class: "line" }, "");
    draw(before, { class: "calibrated" });
    draw(now, { class: "outline" });
  }

  function risk(position, step) {
    const at = (index) => (index / slider.max) * position.top * (position.ratio ?? 1);
    const top = 1.3 * Math.max(...position.curves.flat()) || 1, xs = [0, at(slider.max)].sort((a, b) => a - b);
    const across = position.ratio === null ? "Multiple of the mix" : "Hedge ratio";
    const draw = plot("live-risk", "Risk against the ratio", xs, [0, top], across, "Above the mean");
    draw([[[xs[0], top], [xs[0], 0], [xs[1], 0]], [[at(step), 0], [at(step), 0.85 * top]]], { class: "line" }, "");
    [["Std deviation", "#0072b2", ""], ["VaR", "#d55e00", "6 3"], ["Shortfall", "#009e73", "2 2"]].forEach(([name, stroke, dash], i) => {
      const style = { fill: "none", stroke, "stroke-width": 2, "stroke-dasharray": dash }, left = LEFT + [6, 140, 210][i];
      draw([position.curves[i].map((value, index) => [at(index), value])], style, "");
      add(byId("live-risk"), "path", { d: `M${left},${TOP + 12}h22`, ...style });
      add(byId("live-risk"), "text", { x: left + 26, y: TOP + 16 }, name);
    });
  }

  function show() {
    const position = positions[picker.selectedIndex], step = slider.valueAsNumber;
    const multiple = (step / slider.max) * position.top;
    document.querySelectorAll("[data-cell]").forEach((cell, i) => (cell.textContent = position.steps[step][i]));
    if (byId("live-cost")) byId("live-cost").textContent = position.costs[step];
    slider.setAttribute("aria-valuetext", position.steps[step][0]);
    byId("instruments").textContent = position.instruments;
    const source = step === position.calibrated ? "These are the figures of the tables."
      : position.sampled ? `VaR, shortfall and outcomes come from a sample: ${position.basis}.`
      : `These figures use all ${position.basis}.`;
    byId("basis").textContent = `${source} Regions use ${position.basis}; the dots are a sample of ${position.dots.length}.`;
    plane("live-grm", "Graphical risk metric, mean-adjusted", position, multiple, false);
    plane("live-residual", "Residual view", position, multiple, true);
    risk(position, step);
  }

  function reset() {
    slider.value = positions[picker.selectedIndex].calibrated;
    show();
  }

  slider.addEventListener("input", show);
  picker.addEventListener("change", reset);
  byId("reset").addEventListener("click", reset);
  byId("explorer").hidden = false;
  reset();
})();
