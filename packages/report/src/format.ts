/** Grouped digits. A fraction keeps two decimals or four significant digits, whichever says more. */
export function formatNumber(value: number): string {
  if (Number.isNaN(value)) return "–";
  const size = Math.abs(value);
  if (size === 0) return "0";
  if (Number.isFinite(value) && (size < 1e-6 || size >= 1e21)) return Number(value.toPrecision(4)).toExponential();
  return value.toLocaleString("en-US", size < 100 ? { maximumSignificantDigits: 4 } : { maximumFractionDigits: 2 });
}

/** For ticks: 2500000 is 2.5M. It keeps enough digits to tell ticks apart on a deeply zoomed axis. */
export function abbreviate(value: number): string {
  const size = Math.abs(value);
  const tidy = (exact: number): number => Number(exact.toPrecision(12));
  if (size !== 0 && (size < 1e-4 || size >= 1e18)) return tidy(value).toExponential();
  const thousands = size < 1000 ? 0 : Math.floor(Math.log10(size) / 3);
  return tidy(value / 1000 ** thousands) + ["", "k", "M", "G", "T", "P"][thousands];
}
