// The Gantt chart, under the cells in use over time and above the memory map. It is drawn once for each
// zoom; moving through time or selecting a task changes only the marks on top of it.

class Gantt {
  static AXIS = 20;
  static USAGE = 40;
  static MEMORY = 130;
  static PADDING = 12;

  constructor(schedule, zoom) {
    this.schedule = schedule;
    const { rows, tasks, peakMemory } = schedule;
    const widest = (labels) => labels.reduce((most, name) => Math.max(most, Math.min(name.length, 24)), 0) * 7;
    const names = rows.map(({ task }) => tasks[task]?.name ?? "");
    this.labelWidth = Math.max(64, widest(rows.map((row) => row.group)) + widest(names) + 16);
    this.width = Math.max(200, byId("gantt").clientWidth - this.labelWidth - 1) * zoom;
    this.rowHeight = Math.max(rows.length > 200 ? 6 : 12, Math.min(24, 640 / rows.length));
    this.memoryTop = rows.length * this.rowHeight + 14;
    this.height = this.memoryTop + (peakMemory === null ? -10 : Gantt.MEMORY + 4);
    this.cursors = [svg("g"), svg("g")];
    this.marks = svg("g");
    this.draw();
  }

  draw() {
    const { schedule } = this;
    const header = Gantt.AXIS + Gantt.USAGE + 6;
    const show = (id, width, height, children) =>
      filled(byId(id), { width, height }, []).replaceChildren(svg("g", {}, children));
    const ticks = this.ticks();
    const chain = schedule.chain.map(({ task, begin, end }) => this.box(task.row, begin, end));
    show("gantt-corner", this.labelWidth, header, [
      text(this.labelWidth - 2, 9, "cycle", "note end"),
      text(this.labelWidth - 2, Gantt.AXIS + Gantt.USAGE / 2, "cells used", "note end"),
    ]);
    show("gantt-axis", this.width, header, [
      ...ticks.map((cycle) => text(this.x(cycle), 9, number(cycle), "note middle")),
      ...this.usage(),
      this.cursors[0],
    ]);
    show("gantt-labels", this.labelWidth, this.height, [...this.bands(this.labelWidth), ...this.labels()]);
    show("gantt-bars", this.width, this.height, [
      ...this.bands(this.width),
      ...ticks.map((cycle) => line(this.x(cycle), 0, this.x(cycle), this.height, "grid")),
      ...this.links(chain),
      ...schedule.tasks.map((task) => taskGroup(task, [...this.bar(task), ...this.load(task), ...this.buffer(task)])),
      ...chain.map((box) => rect(box, "critical")),
      this.marks,
      this.cursors[1],
    ]);
  }

  x(cycle) {
    return Gantt.PADDING + ((this.width - 3 * Gantt.PADDING) * cycle) / Math.max(this.schedule.latency, 1);
  }

  cycleAt(clientX) {
    const x = clientX - byId("gantt-bars").getBoundingClientRect().left;
    return Math.floor(((x - this.x(0)) / (this.width - 3 * Gantt.PADDING)) * this.schedule.latency);
  }

  box(row, begin, end) {
    const [x, gap] = [this.x(begin), this.rowHeight / 8];
    return { x, y: row * this.rowHeight + gap, width: this.x(end) - x, height: this.rowHeight - 2 * gap };
  }

  /** Multiples of 1, 2 or 5 times a power of ten, with room for the longest label between them. */
  ticks() {
    const { latency } = this.schedule;
    const spacing = 30 + 7 * number(latency).length;
    const least = Math.max(1, (spacing * latency) / this.width);
    const power = 10 ** Math.floor(Math.log10(least));
    const step = [1, 2, 5, 10].map((digit) => digit * power).find((step) => step >= least);
    return Array.from({ length: Math.floor(latency / step) + 1 }, (_, index) => index * step);
  }

  /** The cells that are held, and within them those that execute. The full height is the whole chip. */
  usage() {
    const { tasks, usableCells, latency } = this.schedule;
    const y = (cells) => Gantt.AXIS + Gantt.USAGE * (1 - cells / usableCells);
    const profile = (from, style) => {
      const steps = tasks.flatMap((task) => [[task[from], task.cells], [task.end, -task.cells]]);
      steps.sort((a, b) => a[0] - b[0] || a[1] - b[1]);
      let cells = 0;
      const outline = steps.map(([cycle, change]) => `H${this.x(cycle)}V${y((cells += change))}`);
      return svg("path", { class: style, d: `M${this.x(0)} ${y(0)}${outline.join("")}Z` });
    };
    const frame = { x: this.x(0), y: Gantt.AXIS, width: this.x(latency) - this.x(0), height: Gantt.USAGE };
    return [profile("load", "held"), profile("start", "running"), rect(frame, "clock-region")];
  }

  /** The runs of rows that share a group. */
  groups() {
    const groups = [];
    this.schedule.rows.forEach(({ group }, row) => {
      if (groups.at(-1)?.name !== group) groups.push({ name: group, y: row * this.rowHeight, height: 0 });
      groups.at(-1).height += this.rowHeight;
    });
    return groups;
  }

  bands(width) {
    return this.groups().map(({ y, height }, index) => index % 2 === 1 && rect({ x: 0, y, width, height }, "band"));
  }

  labels() {
    const { rows, tasks, peakMemory } = this.schedule;
    const right = this.labelWidth - 2;
    const labels = this.groups().map(({ name, y }) => text(2, y + this.rowHeight / 2, fitted(name, 24), "note"));
    for (const task of rows.map((row) => tasks[row.task]).filter(Boolean)) {
      const style = task.critical ? "end strong" : "end";
      labels.push(taskGroup(task, [text(right, (task.row + 0.5) * this.rowHeight, fitted(task.name, 24), style)]));
    }
    if (peakMemory !== null) {
      labels.push(text(right, this.memoryTop + 5, `0x${peakMemory.toString(16)}`, "note small end"));
      labels.push(text(right, this.memoryTop + Gantt.MEMORY / 2, "memory", "note end"));
      labels.push(text(right, this.memoryTop + Gantt.MEMORY - 5, "0x0", "note small end"));
    }
    return labels;
  }

  bar(task) {
    const whole = this.box(task.row, task.load, task.end);
    if (task.cells === 0) return [svg("circle", { class: "instant", cx: whole.x, cy: whole.y + whole.height / 2, r: 3 })];
    return [
      rect(whole, task.style),
      task.load < task.loadEnd && rect(this.box(task.row, task.load, task.loadEnd), "loading"),
      task.loadEnd < task.start && rect(this.box(task.row, task.loadEnd, task.start), "waiting"),
      task.reused && rect({ ...whole, width: Math.min(whole.width, 4) }, "reused"),
      this.schedule.rows[task.row].task === null && label(whole, task.name),
    ];
  }

  /** In the row of its port. */
  load(task) {
    if (task.portRow === null) return [];
    const box = this.box(task.portRow, task.load, task.loadEnd);
    return [rect(box, task.style), rect(box, "loading"), label(box, task.name)];
  }

  bufferBox({ start, lastUse, address, bytes }) {
    const scale = Gantt.MEMORY / this.schedule.peakMemory;
    const right = lastUse === null ? this.width - Gantt.PADDING : this.x(lastUse);
    const y = this.memoryTop + Gantt.MEMORY - (address + bytes) * scale;
    return { x: this.x(start), y, width: right - this.x(start), height: bytes * scale };
  }

  buffer(task) {
    if (task.address === null) return [];
    const box = this.bufferBox(task);
    return [rect(box, task.style), label(box, task.name)];
  }

  links(chain) {
    const middle = (box) => box.y + box.height / 2;
    return chain.slice(1).map((box, before) => line(box.x, middle(chain[before]), box.x, middle(box), "link"));
  }

  showCycle(cycle) {
    const x = this.x(cycle);
    this.cursors[0].replaceChildren(line(x, Gantt.AXIS - 3, x, Gantt.AXIS + Gantt.USAGE + 6, "now"));
    this.cursors[1].replaceChildren(line(x, 0, x, this.height, "now"));
  }

  showSelection(task) {
    const outline = (task, style) => rect(this.box(task.row, task.load, task.end), style);
    const related = task ? [...task.inputs, ...task.consumers].map((other) => outline(other, "related")) : [];
    const buffer = task && task.address !== null && rect(this.bufferBox(task), "selected");
    this.marks.replaceChildren(svg("g", {}, [...related, task && outline(task, "selected"), buffer]));
  }

  /** Scrolls only if the cycle, or the row if one is given, is out of sight. */
  reveal(cycle, row = null) {
    const pane = byId("gantt");
    const centred = (at, from, size) => (at < from || at > from + size ? at - size / 2 : from);
    pane.scrollLeft = centred(this.x(cycle), pane.scrollLeft, pane.clientWidth - this.labelWidth);
    const room = pane.clientHeight - byId("gantt-axis").clientHeight;
    if (row !== null) pane.scrollTop = centred((row + 0.5) * this.rowHeight, pane.scrollTop, room);
  }
}
