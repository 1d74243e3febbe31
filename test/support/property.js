import fc from 'fast-check';

/** Seeded, so that a failure comes back on every run. */
const SETTINGS = { seed: 20261221, numRuns: 200 };

export function check(...parts) {
  fc.assert(fc.property(...parts), SETTINGS);
}

/** Cuts `whole`, a string or a buffer, at the given places. */
export function split(whole, places) {
  const cuts = [0, ...places.map((place) => place % (whole.length + 1)).sort((a, b) => a - b), whole.length];
  return cuts.slice(1).map((end, at) => whole.slice(cuts[at], end));
}

export const cutPlaces = fc.array(fc.nat(), { maxLength: 30 });
export const anyText = fc.string({ unit: 'binary' });

export function checkAsync(...parts) {
  return fc.assert(fc.asyncProperty(...parts), SETTINGS);
}
