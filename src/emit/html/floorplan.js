// The chip in one cycle, and how much of it is in use.

class Floorplan {
  constructor(schedule) {
    this.schedule = schedule;
    showFragment(byId("floorplan"), schedule.chip);
    this.layer = byId("floorplan").appendChild(svg("g"));
  }

  box({ x, y, width, height }) {
    const { chip } = this.schedule;
    const [across, up] = [chip.width / this.schedule.width, chip.height / this.schedule.height];
    return { x: x * across, y: chip.height - (y + height) * up, width: width * across, height: height * up };
  }

  show(cycle, selected) {
    const present = this.schedule.tasks.filter((task) => task.load <= cycle && cycle < task.end);
    const link = this.schedule.chain.find(({ begin, end }) => begin <= cycle && cycle < end);
    const tiles = present.map((task) => {
      const box = this.box(task);
      const phase = cycle < task.start && rect(box, cycle < task.loadEnd ? "loading" : "waiting");
      return taskGroup(task, [rect(box, task.style), phase, label(box, task.name)]);
    });
    const outlines = [
      link && rect(this.box(link.task), "critical"),
      present.includes(selected) && rect(this.box(selected), "selected"),
    ];
    this.layer.replaceChildren(svg("g", {}, [...tiles, ...outlines]));
    byId("usage").textContent = this.usage(cycle, present);
  }

  usage(cycle, present) {
    const { tasks, usableCells, peakMemory } = this.schedule;
    const sum = (tasks, key) => tasks.reduce((total, task) => total + task[key], 0);
    const running = present.filter((task) => task.start <= cycle);
    const parts = [`${running.length} running on ${percent(sum(running, "cells") / usableCells)} of the cells`];
    if (running.length < present.length) parts.push(`${present.length - running.length} loading or waiting`);
    if (peakMemory !== null) {
      const live = tasks.filter((task) => task.start <= cycle && cycle < (task.lastUse ?? Infinity));
      parts.push(`${number(sum(live, "bytes"))} bytes live, of a peak of ${number(peakMemory)}`);
    }
    return parts.join("; ");
  }
}
