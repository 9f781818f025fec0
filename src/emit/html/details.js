// Everything about the selected task, and the legend.

function showDetails(task) {
  if (!task) {
    byId("details").replaceChildren(html("p", { class: "muted" }, ["Click a task for its details."]));
    return;
  }
  const span = (begin, end) => `${number(begin)} to ${number(end)} (${number(end - begin)})`;
  const links = (tasks) =>
    tasks.length > 0 && html("span", {}, tasks.map(({ index, name }) => html("button", { "data-task": index }, [name])));
  const lifetime = task.lastUse === null ? "an output" : `live until cycle ${number(task.lastUse)}`;
  const facts = {
    module: task.module,
    shape: task.shape !== null && String(task.shape),
    region: task.region,
    cells: task.cells > 0 ? `${task.width}x${task.height} at x ${task.x}, y ${task.y}` : "none",
    loads: task.reused ? "no, it is still in place" : task.load < task.loadEnd && span(task.load, task.loadEnd),
    waits: task.loadEnd < task.start && span(task.loadEnd, task.start),
    runs: span(task.start, task.end),
    result: task.address !== null && `${number(task.bytes)} bytes at 0x${task.address.toString(16)}, ${lifetime}`,
    critical: task.critical && "on the critical chain",
    after: links(task.inputs),
    before: links(task.consumers),
  };
  const rows = Object.entries(facts).filter(([, value]) => value);
  const list = rows.flatMap(([name, value]) => [html("dt", {}, [name]), html("dd", {}, [value])]);
  byId("details").replaceChildren(html("h2", {}, [task.name]), html("dl", {}, list));
}

function showLegend(entries) {
  const size = { x: 0, y: 0, width: 16, height: 12 };
  const swatch = (layers) => svg("svg", size, layers.map((style) => rect(size, style)));
  byId("legend").replaceChildren(...entries.map(({ label, layers }) => html("li", {}, [swatch(layers), label])));
}
