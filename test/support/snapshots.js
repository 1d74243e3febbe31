/** The ref that follows `what`, such as `button "Save"`, in a snapshot. */
export function refIn(snapshot, what) {
  const at = snapshot.indexOf(`${what} e`);
  if (at === -1) throw new Error(`${what} is not in:\n${snapshot}`);
  return /^e\d+/.exec(snapshot.slice(at + what.length + 1))[0];
}

export const withoutRefs = (snapshot) => snapshot.replace(/ e\d+\b/g, ' e');
