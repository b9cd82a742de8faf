// Comments cards out in column 1. The editor's own command would put the mark after the indentation.

/** Replaces the first `remove` characters of a line. */
export interface Change {
  remove: number;
  insert: string;
}

/** The change of each line: all become comments, unless all are comments already. */
export function toggledComments(lines: string[]): (Change | undefined)[] {
  const isBlank = (line: string): boolean => line.trim() === "";
  const areComments = lines.every((line) => isBlank(line) || line.startsWith("*"));
  return lines.map((line) => (isBlank(line) ? undefined : areComments ? uncomment(line) : comment(line)));
}

function comment(line: string): Change {
  return { remove: line.startsWith(" ") ? 1 : 0, insert: "*" };
}

/** A code has two characters at most, so three letters are a keyword, which starts in column 1. */
function uncomment(line: string): Change {
  return { remove: 1, insert: /^\*(\*|[A-Za-z]{3})/.test(line) ? "" : " " };
}
