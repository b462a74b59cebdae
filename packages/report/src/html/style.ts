export const STYLE: string = `
* { box-sizing: border-box; }
body { margin: 0 auto; max-width: 1200px; padding: 32px 24px; background: #f5f6f8; color: #1f2933;
  font: 14px/1.5 system-ui, sans-serif; }
h1, h2, p, dl, .legend, .tip { overflow-wrap: anywhere; }
h1 { margin: 0; font-size: 26px; font-weight: 600; line-height: 1.25; }
h2 { margin: 0 0 4px; font-size: 16px; font-weight: 600; }
p { margin: 4px 0 10px; color: #566270; }
section { margin-top: 16px; }
section:not(.facts), dl > div { padding: 16px 20px; background: #fff; border: 1px solid #e1e5ea; border-radius: 8px; }
dl { display: flex; flex-wrap: wrap; gap: 12px; margin: 0; }
dl > div { flex: 1 1 auto; min-width: 150px; padding: 12px 16px; }
dt { color: #566270; font-size: 13px; }
dd { margin: 0; font-size: 22px; font-weight: 600; }
.scroll { max-height: 480px; overflow: auto; }
table { width: 100%; border-collapse: separate; border-spacing: 0; }
th, td { padding: 6px 12px; text-align: left; border-bottom: 1px solid #edf0f3; }
th { position: sticky; top: 0; background: #fff; border-color: #c5ccd4; color: #566270; font-weight: 600; }
tbody tr:hover { background: #f5f6f8; }
.number { text-align: right; font-variant-numeric: tabular-nums; }
td.number { white-space: nowrap; }
figure { position: relative; margin: 0; }
.legend { display: flex; flex-wrap: wrap; gap: 2px 16px; max-height: 112px; margin: 6px 0; overflow: auto; }
.legend > * { padding: 0; border: 0; background: none; color: inherit; font: inherit; font-size: 13px; }
.legend button { cursor: pointer; text-align: left; }
.legend [aria-pressed=false] { opacity: .4; }
.swatch { display: inline-block; width: 11px; height: 11px; margin-right: 6px; border-radius: 2px;
  background: currentColor; }
.swatch.points { border-radius: 50%; }
.swatch.line, .swatch.dashed { width: 18px; height: 5px; border-top: 2px solid; border-radius: 0; background: none; }
.swatch.dashed { border-top-style: dashed; }
.tip { width: max-content; max-width: 280px; padding: 8px 10px; background: #fff; color: #1f2933; font-size: 12px;
  border: 1px solid #c5ccd4; border-radius: 6px; box-shadow: 0 2px 8px #0002; white-space: normal; }
.tip > div { display: flex; justify-content: space-between; gap: 16px; }
.tip .number { flex: none; }
figure > .tip { position: absolute; z-index: 1; pointer-events: none; }
.drawing { max-height: 720px; overflow: auto; }
.drawing svg { display: block; margin: auto; color: #566270; font: 12px ui-monospace, monospace; }
.drawing text { fill: #1f2933; text-anchor: middle; dominant-baseline: central; }
.drawing rect, .drawing path { fill: none; stroke: currentColor; stroke-width: 1.2; }
.drawing polygon { fill: currentColor; }
.node rect { fill: #f5f6f8; }
.node text:first-of-type { font-weight: 700; }
.edge text { paint-order: stroke; stroke: #fff; stroke-width: 7; stroke-linejoin: round; }
.marked { color: #d55e00; }
.marked rect { fill: #fdf0e6; }
.marked rect, .marked path { stroke-width: 2.6; }
.frames { position: relative; }
.frames > div { position: absolute; height: 19px; overflow: hidden; border-right: 1px solid #fff; text-indent: 4px;
  font: 12px/19px ui-monospace, monospace; white-space: nowrap; text-overflow: ellipsis; }
.frames > div:hover { filter: brightness(.88); }
.hint, .notice { margin: 6px 0 0; font-size: 12px; }
.notice { color: #8a5300; }
.empty { padding: 16px; text-align: center; }
@media (max-width: 600px) {
  body { padding: 20px 8px; }
  section:not(.facts) { padding: 12px; }
  h1 { font-size: 21px; }
  dd { font-size: 18px; }
  th, td { padding: 6px; }
}
`;
