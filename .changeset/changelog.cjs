// How changesets become the lines of a changelog. CommonJS, because `changeset version` loads it with `require`.

/** A summary that is a list goes in as it is. Any other becomes one item. */
exports.getReleaseLine = async ({ summary }) =>
  summary.startsWith("- ") ? summary : `- ${summary.replace(/\n(?=.)/g, "\n  ")}`;

/** A dependency's first release is no news. */
exports.getDependencyReleaseLine = async (_changesets, dependencies) => {
  const updated = dependencies.filter(({ oldVersion }) => oldVersion !== "0.0.0");
  return updated.length === 0
    ? ""
    : `- Uses ${updated.map(({ name, newVersion }) => `\`${name}@${newVersion}\``).join(", ")}.`;
};
