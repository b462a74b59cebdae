/** The candidate that takes the fewest edits to reach from `word`. One that contains it, or is in it, comes first. */
export function nearest(word: string, candidates: readonly string[]): string {
  const typed = word.slice(0, 64);
  const cost = (candidate: string): number => {
    const related = typed.length > 2 && (candidate.includes(typed) || typed.includes(candidate));
    return editDistance(typed, candidate) - (related ? typed.length + candidate.length : 0);
  };
  return candidates.reduce((best, candidate) => (cost(candidate) < cost(best) ? candidate : best));
}

function editDistance(from: string, to: string): number {
  let row = Array.from({ length: to.length + 1 }, (_, index) => index);
  for (let i = 0; i < from.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < to.length; j++) {
      next.push(Math.min(next[j] + 1, row[j + 1] + 1, row[j] + (from[i] === to[j] ? 0 : 1)));
    }
    row = next;
  }
  return row[to.length];
}
