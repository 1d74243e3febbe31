export const STYLE = `
:root { color-scheme: light dark; --line: light-dark(#dfe3e6, #343a42); --muted: light-dark(#5a6672, #9ca7b3);
  --bad: light-dark(#b42318, #fda29b); --warn: light-dark(#92400e, #fbbf24); --accent: light-dark(#0f766e, #2dd4bf) }
body { font: 14px/1.45 system-ui, sans-serif; max-width: 1150px; margin: 28px auto; padding: 0 20px; overflow-wrap: anywhere }
h1 { font-size: 22px; margin: 0 0 10px } h2 { font-size: 16px; margin: 28px 0 8px }
header { display: grid; grid-template-columns: 1fr minmax(0, 440px); gap: 24px; align-items: start }
header img { width: 100%; border: 1px solid var(--line); border-radius: 8px } header img:focus { position: fixed; inset: 2%; width: 96%; height: 96%; object-fit: contain; background: Canvas; z-index: 1 }
dl { display: grid; grid-template-columns: max-content 1fr; gap: 3px 14px; margin: 0 } dt, .muted { color: var(--muted) } dd { margin: 0 }
pre { font: 12px/1.5 ui-monospace, monospace; margin: 4px 0 0; white-space: pre-wrap; color: var(--muted) }
.failure { border-left: 3px solid var(--bad); padding: 6px 12px; margin: 8px 0; background: color-mix(in srgb, var(--bad) 7%, Canvas) }
.noise .failure { border-color: var(--line); background: none } summary { cursor: pointer }
table { width: 100%; border-collapse: collapse; table-layout: fixed } td, th { text-align: left; vertical-align: top; padding: 4px 8px; border-top: 1px solid var(--line) }
th { color: var(--muted); font-weight: 500 } th:nth-child(1) { width: 64px } th:nth-child(2) { width: 96px } th:nth-child(4) { width: 26% }
td:first-child { color: var(--muted); font-variant-numeric: tabular-nums } tr.navigation, tr.action { font-weight: 600 } tr.action { color: var(--accent) }
tr.bad, tr.error { color: var(--bad) } tr.warning { color: var(--warn) }
.bar { height: 9px; min-width: 3px; margin-top: 6px; border-radius: 3px; background: currentColor; opacity: .6 }
@media (max-width: 700px) { header { grid-template-columns: 1fr } }`;
