// Making elements. Strings become text nodes, so a name can never be markup.

const byId = (id) => document.getElementById(id);

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  for (const child of children) if (child) element.append(child);
  return element;
}

const html = (tag, attributes = {}, children = []) => filled(document.createElement(tag), attributes, children);

const svg = (tag, attributes = {}, children = []) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** Whatever exists stays visible, and is not drowned by its own outline. */
function rect({ x, y, width, height }, style) {
  const thin = Math.min(width, height) < 3 ? " thin" : "";
  return svg("rect", { class: style + thin, x, y, width: Math.max(width, 0.5), height: Math.max(height, 0.5) });
}

const line = (x1, y1, x2, y2, style) => svg("polyline", { class: style, points: `${x1},${y1} ${x2},${y2}` });

const text = (x, y, content, style) => svg("text", { class: style, x, y, dy: ".35em" }, [content]);

/** A group that stands for a task: it shows the name on hovering, and a click on it selects the task. */
const taskGroup = (task, children) =>
  svg("g", { "data-task": task.index }, [svg("title", {}, [task.name]), ...children]);

/** The name in at most `length` characters, shortened in the middle, or "" if too little would be left. */
function fitted(name, length) {
  const letters = [...name];
  if (letters.length <= length) return name;
  const kept = Math.floor(length) - 1;
  return kept < 5 ? "" : [...letters.slice(0, kept >> 1), "…", ...letters.slice(-((kept + 1) >> 1))].join("");
}

/** The name in the middle of a box, upright if the box is tall and narrow, or null if it does not fit. */
function label({ x, y, width, height }, name) {
  const CHARACTER = 5.8;
  const upright = height > width && name.length * CHARACTER > width;
  const content = Math.min(width, height) >= 9 && fitted(name, (upright ? height : width) / CHARACTER);
  if (!content) return null;
  const [middleX, middleY] = [x + width / 2, y + height / 2];
  const element = text(middleX, middleY, content, "small middle");
  if (upright) element.setAttribute("transform", `rotate(-90 ${middleX} ${middleY})`);
  return element;
}

/** Shows markup that was drawn, and escaped, along with the page. */
function showFragment(element, { markup, width, height }) {
  element.setAttribute("viewBox", `0 0 ${width} ${height}`);
  element.innerHTML = markup;
}

const number = (value) => value.toLocaleString("en-US");
const percent = (share) => `${(100 * share).toFixed(1)}%`;
const holds = (bar, cycle) => bar.load <= cycle && cycle < bar.end;

/** Cycles as time, for a design that states its clock. */
function time(cycles) {
  const nanoseconds = (1e3 * cycles) / data.mhz;
  const [size, unit] = [[1e9, "s"], [1e6, "ms"], [1e3, "us"]].find(([size]) => nanoseconds >= size) ?? [1, "ns"];
  return cycles === 0 ? "0" : `${Number((nanoseconds / size).toPrecision(4))} ${unit}`;
}
