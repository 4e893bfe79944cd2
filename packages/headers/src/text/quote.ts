const MAX_QUOTED = 40;

/** Makes input fit for an error message: short, and printable ASCII. Never give it a secret. */
export function quote(text: string): string {
  const escaped = JSON.stringify(text.slice(0, MAX_QUOTED)).replace(
    /[^ -~]/g,
    (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
  return text.length > MAX_QUOTED ? `${escaped}...` : escaped;
}
