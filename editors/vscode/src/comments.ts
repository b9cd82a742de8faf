// Comments cards out in column 1, and formulas behind their mark. The editor's own command would put the `*` after
// the indentation.

/** Replaces `remove` characters of a line, from `at` on. */
export interface Change {
  at: number;
  remove: number;
  insert: string;
}

const FORMULA_MARK = /^\*> ?/;

/** The change of each line: all become comments, unless all are comments already. */
export function toggledComments(lines: string[]): (Change | undefined)[] {
  const isBlank = (line: string): boolean => line.replace(FORMULA_MARK, "").trim() === "";
  const areComments = lines.every((line) => isBlank(line) || /^\*(?!>)|^\*>\s*#/.test(line));
  return lines.map((line) => (isBlank(line) ? undefined : areComments ? uncomment(line) : comment(line)));
}

function comment(line: string): Change {
  const mark = FORMULA_MARK.exec(line)?.[0];
  return mark === undefined
    ? { at: 0, remove: line.startsWith(" ") ? 1 : 0, insert: "*" }
    : { at: mark.length, remove: 0, insert: "# " };
}

function uncomment(line: string): Change {
  if (FORMULA_MARK.test(line)) {
    const at = line.indexOf("#");
    return { at, remove: line[at + 1] === " " ? 2 : 1, insert: "" };
  }
  // A code has two characters at most, so three letters are a keyword, which starts in column 1.
  return { at: 0, remove: 1, insert: /^\*(\*|[A-Za-z]{3})/.test(line) ? "" : " " };
}
