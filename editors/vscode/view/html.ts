// HTML in which everything is escaped unless it was built here: a name in a problem can be any text.

export class Html {
  constructor(readonly text: string) {}
}

type Piece = string | number | Html | Html[];

/** A template tag that escapes each string put into it. */
export function markup(template: TemplateStringsArray, ...pieces: Piece[]): Html {
  return new Html(String.raw({ raw: template }, ...pieces.map(render)));
}

function render(piece: Piece): string {
  if (Array.isArray(piece)) {
    return piece.map(render).join("");
  }
  if (piece instanceof Html) {
    return piece.text;
  }
  return String(piece).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}
