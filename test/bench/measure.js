import { readFileSync } from 'node:fs';
import { startProgram } from '../support/cli.js';

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

export async function timed(work) {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/** Median ms of each piece of work. They take turns, so that the machine's moods hit them alike. `before` is not timed. */
export async function race(works, rounds, warmUps = 2, before = () => {}) {
  const times = Object.fromEntries(Object.keys(works).map((name) => [name, []]));
  for (let round = -warmUps; round < rounds; round++) {
    for (const [name, work] of Object.entries(works)) {
      await before(name);
      const ms = await timed(work);
      if (round >= 0) times[name].push(ms);
    }
  }
  return Object.fromEntries(Object.entries(times).map(([name, values]) => [name, median(values)]));
}

export const bareNode = () => startProgram(process.execPath, ['-e', '0']).done;

export function residentMb(pid) {
  return (Number(/VmRSS:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) * 1024) / 1e6;
}

/** Processor time so far, in clock ticks. */
export function cpuTicks(pid) {
  const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ');
  return Number(fields[11]) + Number(fields[12]);
}

/** The time that a process's first thread has spent running. */
export function mainThreadMs(pid) {
  return Number(readFileSync(`/proc/${pid}/schedstat`, 'utf8').split(' ')[0]) / 1e6;
}

export const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

const figure = (value) => (value >= 100 ? Math.round(value).toLocaleString('en-US') : Number(value.toPrecision(3)));
const verdict = (met) => (met ? 'met' : 'MISSED');

export function row(work, ours, beside = '', ratio = '', target = '') {
  console.log(`| ${work} | ${ours} | ${beside} | ${ratio} | ${target} |`);
}

export function compare(work, ours, [name, theirs], atMost, unit = 'ms') {
  const ratio = ours / theirs;
  const target = atMost === undefined ? '' : `≤ ${figure(atMost)}× ${verdict(ratio <= atMost)}`;
  row(work, `${figure(ours)} ${unit}`, `${name}: ${figure(theirs)} ${unit}`, `${ratio.toFixed(2)}×`, target);
}

export function bound(work, value, atMost, unit) {
  row(work, `${figure(value)} ${unit}`, '', '', `≤ ${atMost} ${unit} ${verdict(value <= atMost)}`);
}

/** A figure for wrong output would mean nothing. */
export function must(condition, what) {
  if (!condition) throw new Error(`the benchmark went wrong: ${what}`);
}
