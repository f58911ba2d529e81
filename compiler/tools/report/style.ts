/** The look of the report, which the playground shares. */
export const STYLE = `
:root {
  color-scheme: light dark;
  --page: #f5f6f8; --card: #fff; --ink: #1a2230; --dim: #5d6879; --rule: #e2e6ec; --accent: #1f62d0;
  --proved: #13794a; --unproved: #a35a00; --error: #c4261d;
  --box: #e8590c; --low: #2b6cb8; --high: #f3f9fb; --hole: #d5d2cd; --veil: #8a8782; --equation: #a3208f;
  --mono: ui-monospace, "SF Mono", Menlo, Consolas, "DejaVu Sans Mono", monospace;
}
@media screen and (prefers-color-scheme: dark) {
  :root {
    --page: #0f131a; --card: #181e28; --ink: #e6eaf0; --dim: #98a3b5; --rule: #2a3342; --accent: #74aefc;
    --proved: #56d397; --unproved: #f2b457; --error: #ff8a80;
    --box: #ffa149; --low: #4189d6; --high: #131b28; --hole: #47443f; --veil: #5b5853; --equation: #f58fe6;
  }
}
* { box-sizing: border-box }
body { margin: 0; background: var(--page); color: var(--ink); font: 15px/1.5 Inter, system-ui, sans-serif }
main { max-width: 1120px; margin: auto; padding: clamp(12px, 3vw, 28px) }
main, .stack, .columns { display: grid; gap: 16px; grid-template-columns: minmax(0, 1fr) }
h2 { margin: 0 0 10px; font-size: 15px }
h3 { margin: 0; color: var(--dim); font-size: 13px; font-weight: 600 }
p, figure { margin: 0 }
footer, figcaption, .brand { color: var(--dim); font-size: 13px }
code, .number, .source { font-family: var(--mono) }
.brand b { margin-right: 8px; color: var(--accent); font-size: 20px; letter-spacing: -0.03em }
.source { margin: 6px 0 0; max-height: 9em; overflow: auto; font-size: 17px; font-weight: 500; white-space: pre-wrap }
.source, .verdict, .advice, .name, td, dd { overflow-wrap: anywhere }
.word, td b { overflow-wrap: normal }
.card { padding: clamp(14px, 2vw, 20px); border: 1px solid var(--rule); border-radius: 12px; background: var(--card) }
.verdict { font-size: clamp(17px, 2.4vw, 22px); line-height: 1.35; white-space: pre-line }
.proved { color: var(--proved) }
.unproved { color: var(--unproved) }
.advice { margin-top: 12px }
.advice code { display: inline-block; font-size: 13px; user-select: all }
.aside { margin-top: 8px; color: var(--dim); font-size: 13px }
.advice .flag { display: block; margin-top: 4px }
.number { font-size: 13px; white-space: nowrap }
.note { display: inline-block; overflow-wrap: normal; padding: 1px 8px; border-radius: 10px; background: var(--page); color: var(--dim); font-size: 12px }
.note.unproved { color: var(--unproved) }

dl { display: flex; flex-wrap: wrap; gap: 8px clamp(14px, 3vw, 24px); margin: 14px 0 0 }
dt, th { color: var(--dim); font-size: 12px; font-weight: 400; text-align: left }
dd { margin: 0; font-size: 14px; font-variant-numeric: tabular-nums }
table { width: 100%; border-collapse: collapse; font-size: 14px }
th, td { padding: 6px 12px 6px 0; vertical-align: baseline }
th { white-space: nowrap }
th:last-child, td:last-child { padding-right: 0 }
td { border-top: 1px solid var(--rule) }
.cover :is(th, td):first-child { width: 40px; white-space: nowrap }
summary { color: var(--accent); cursor: pointer }
.range { display: flex; align-items: center; gap: 8px; color: var(--dim); font-size: 12px; white-space: nowrap }
.range span { position: relative; flex: 1; min-width: min(6vw, 200px); height: 3px; border-radius: 2px; background: var(--rule) }
.range i { position: absolute; top: -3px; width: 9px; height: 9px; margin-left: -4px; border-radius: 50%; background: var(--accent) }
@media (max-width: 600px) {
  .variables tr { display: flex; flex-wrap: wrap; justify-content: space-between; align-items: baseline; column-gap: 12px; padding: 6px 0 }
  .variables tbody tr { border-top: 1px solid var(--rule) }
  .variables :is(th, td) { padding: 0; border: 0 }
  .variables td:nth-child(2) { margin-left: auto }
  .variables td:last-child { flex-basis: 100% }
  .variables th:last-child, .spare { display: none }
  .fitted :is(th, td) { padding-right: 8px }
  .fitted th { white-space: normal }
}

.chart { padding: 8px 8px 6px calc(var(--gutter) + 8px); font-size: 11.5px; break-inside: avoid }
.name { margin-bottom: 8px; font-size: 12.5px; line-height: 1.25 }
svg + .name { margin: 24px 0 0; text-align: center }
.chart > svg { display: block; width: 100%; height: 150px; overflow: visible }
.curve > svg { height: clamp(200px, 32vw, 340px) }
.map > svg { height: auto; aspect-ratio: 1 }
.slice > svg { height: 110px }
.slices, .pair { display: grid; column-gap: 16px }
.slices { grid-template-columns: repeat(auto-fill, minmax(clamp(135px, 20vw, 230px), 1fr)) }
.pair { grid-template-columns: repeat(auto-fit, minmax(min(280px, 100%), 1fr)) }
@media (min-width: 860px) {
  .columns { grid-template-columns: minmax(0, 6fr) minmax(0, 5fr) }
  .columns .pair { grid-template-columns: 1fr }
  .columns .trend:only-child > svg { height: 300px }
}

.chart text { fill: var(--dim) }
.chart path { fill: none; stroke-linejoin: round; stroke-linecap: round; vector-effect: non-scaling-stroke }
.chart .grid, .chart .frame { fill: none; stroke: var(--rule) }
.chart .tick { fill: var(--dim); translate: -0.5px }
.chart .hole { fill: var(--hole) }
.chart .level { fill: color-mix(in oklab, var(--high) var(--shade), var(--low)); fill-rule: evenodd; stroke: var(--low); stroke-opacity: 0.3; stroke-width: 0.6 }
.chart .veil { fill: var(--veil); opacity: 0.72 }
.chart path.veil { opacity: 0.35 }
.chart .veil .part { fill: inherit; fill-rule: evenodd }
.chart .equation { stroke: var(--equation); stroke-width: 2 }
.chart path.whole { stroke: var(--ink); stroke-opacity: 0.6; stroke-width: 1.2 }
.chart circle.whole { fill: var(--ink); fill-opacity: 0.6 }
.chart .boxes { fill: var(--box); fill-opacity: 0.13; stroke: var(--box); stroke-width: 1.2 }
:is(.curve, .slice) .boxes { stroke-dasharray: 2 5 }
.chart .ring { fill: none; stroke: var(--box); stroke-width: 2.5; filter: drop-shadow(0 0 1px var(--card)) }
.chart .speck { fill: var(--box) }
.chart .best { fill: var(--ink); stroke: var(--card); stroke-width: 1.5 }
.chart .start { fill: var(--card); stroke: var(--proved); stroke-width: 2.5 }
.chart .beyond { fill-opacity: 0.5 }
.chart .data { stroke: var(--ink); stroke-width: 6; stroke-opacity: 0.8 }
.chart .dense { stroke-width: 2.5; stroke-opacity: 0.4 }
.chart :is(.bars, .zero) { stroke: var(--dim); stroke-width: 1 }
.chart .band { fill: var(--accent); fill-opacity: 0.1 }
.graph, .lower { --line: var(--accent) }
.upper { --line: var(--ink) }
.gap { --line: var(--proved) }
.chart :is(.graph, .lower, .upper, .gap) { stroke: var(--line); stroke-width: 1.8 }
.chart circle:is(.lower, .upper, .gap) { fill: var(--line) }

.legend { display: flex; flex-wrap: wrap; gap: 2px 16px; margin: 4px 0; padding: 0; list-style: none }
.legend li { display: flex; align-items: center; gap: 6px }
.legend i { width: 12px; height: 12px; border-radius: 2px }
.legend :is(.graph, .lower, .upper, .gap) { height: 2px; background: var(--line) }
.legend :is(.best, .data) { width: 9px; height: 9px; border-radius: 50%; background: var(--ink) }
.legend .start { width: 11px; height: 11px; border: 2.5px solid var(--proved); border-radius: 50% }
.legend .boxes { border: 1.5px solid var(--box); background: color-mix(in oklab, var(--box) 20%, transparent) }
.legend .level { width: 36px; background: linear-gradient(to right, var(--low), var(--high)) }
.legend .hole { background: var(--hole) }
.legend .veil { background: var(--veil); opacity: 0.6 }
.legend .equation { height: 2px; background: var(--equation) }
.legend .whole { width: 5px; height: 5px; border-radius: 50%; background: var(--ink); opacity: 0.6 }
`;
