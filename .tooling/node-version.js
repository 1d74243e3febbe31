/**
 * Vite's floor, which `engines` in package.json repeats. On an older Node it fails with an error about modules.
 * @param {string} version @returns {string | undefined}
 */
export function nodeVersionProblem(version) {
  const [major = 0, minor = 0] = version.split('.').map(Number);
  if ((major === 20 && minor >= 19) || (major === 22 && minor >= 12) || major > 22) return undefined;
  return `error: building Tabwire needs Node.js 20.19, or 22.12 or later, and this is ${version}\nhint: install a newer Node.js from https://nodejs.org`;
}
